package sim

import (
	"cmp"
	"context"
	"fmt"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/airframe"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// wholeSheet fills in what the data sheet leaves out with what the limits and the model imply.
func wholeSheet(settings *onboard.Settings) airframe.Sheet {
	sheet, planner := settings.Airframe, &settings.Guidance.Planner
	speeds, pitch := planner.Limits.Airspeed.Value, planner.Limits.Pitch.Value
	rise := airframe.Sheet{StallSpeed: 1}.Stall(settings.Bank(), settings.EnvelopeAltitude())
	sheet.MaxSpeed = cmp.Or(sheet.MaxSpeed, speeds.Max)
	sheet.StallSpeed = cmp.Or(sheet.StallSpeed, min(speeds.Min, sheet.MaxSpeed)/airframe.StallMargin/rise)
	sheet.ClimbRate = cmp.Or(sheet.ClimbRate, planner.Model.Climb.Max*settings.Guidance.CruiseSpeed())
	sheet.SinkRate = cmp.Or(sheet.SinkRate, -max(planner.Model.Climb.Min, pitch.Min)*sheet.MaxSpeed)
	return sheet
}

func airframeOf(settings *onboard.Settings) plant.Airframe {
	frame := plant.FromSheet(wholeSheet(settings))
	frame.Datum = new(settings.Origin.Altitude)
	return frame
}

// autopilotFor returns the settings of an autopilot that is set up for the aircraft. Its least airspeed is the one that
// autopilots advise, or the node's if that is lower, since the bridge would not engage otherwise.
func autopilotFor(settings *onboard.Settings) plant.Autopilot {
	sheet, slowest := wholeSheet(settings), settings.Guidance.Planner.Limits.Airspeed.Value.Min
	return plant.Autopilot{
		LeastAirspeed: min(airframe.StallMargin*sheet.StallSpeed, slowest/atmosphere.TrueOverCalibrated(settings.EnvelopeAltitude())),
		Cruise:        settings.Guidance.CruiseSpeed(), ClimbRate: sheet.ClimbRate, Datum: settings.Origin.Altitude,
	}
}

func engage(settings *onboard.Settings, flyer plant.Flyer, wind plant.Wind) plant.Plant {
	return plant.Engage(flyer, autopilotFor(settings), wayout.Limits(settings.Guidance.Planner.Limits), wind)
}

// build returns the plant in steady flight at start. With no data sheet, the aircraft is flown by the bare loops on these gains.
func (p Plant) build(settings *onboard.Settings, frame plant.Airframe, gains loops.Gains, start rollout.State, wind plant.Wind) plant.Plant {
	switch {
	case p != Aircraft:
		return plant.NewKinematic(start, wind)
	case settings.Airframe.Given():
		return engage(settings, plant.NewBody(frame, start, wind), wind)
	}
	return plant.NewAircraft(frame, gains, start, wind)
}

// TakeOver returns the plant that flies on from a state of a recorded flight. An empty p means the one that the settings describe.
func (p Plant) TakeOver(settings *onboard.Settings, start rollout.State, wind rollout.Vector) (name string, _ onboard.Aircraft) {
	if p == "" && settings.Guidance.Planner.Model.Lag == (rollout.Command{}) {
		p = Kinematic
	}
	p = cmp.Or(p, Aircraft)
	frame := plant.SmallUAV()
	if settings.Airframe.Given() {
		frame = airframeOf(settings)
	}
	return string(p), p.build(settings, frame, loops.DefaultGains(), start, plant.NewWind(wind, 0, 0))
}

// SITL returns a simulated autopilot's flight in the scenario's air. With a data sheet, it has that airframe and is set up for it.
func (s *Scenario) SITL(ctx context.Context) sitl.Config {
	config, settings := sitl.DefaultConfig(), &s.Params.Settings
	config.Start, config.Wind, config.Gust, config.Seed = s.Start, s.Wind, s.Gust, settings.Guidance.Planner.Seed
	config.Roughness, config.Ground = s.Roughness, s.groundUnder(ctx)
	if !settings.Airframe.Given() {
		return config
	}
	// ArduPlane allows a bank only at an airspeed that is higher than its least by as much as the stall's is.
	own, rise := autopilotFor(settings), airframe.Sheet{StallSpeed: 1}.Stall(settings.Bank(), config.Origin.Altitude-s.Start.Position.Down)
	config.Airframe, config.Airframe.Datum = s.Airframe, new(config.Origin.Altitude)
	config.Tuning = sitl.Tuning{
		LeastAirspeed: min(own.LeastAirspeed, s.limits().Airspeed.Value.Min/rise), Cruise: own.Cruise, MostAirspeed: s.limits().Airspeed.Value.Max,
		ClimbRate: own.ClimbRate, HoldRadius: 1.5 * settings.Guidance.HoldRadius, Bank: settings.Bank(),
	}
	return config
}

// adoptAirframe completes the parameters, and with a data sheet makes the plant from it. It does that once,
// so that a campaign can then make the plant differ from the sheet.
func (s *Scenario) adoptAirframe() error {
	settings := &s.Params.Settings
	if s.Plant == "" {
		if s.Plant = Kinematic; settings.Airframe.Given() {
			s.Plant = Aircraft
		}
	}
	if s.Plant == Kinematic {
		onboard.BelieveIdealAircraft(s.Params)
	}
	if err := s.Params.Check(); err != nil {
		return err
	}
	if settings.Airframe.Given() && s.Airframe.Datum == nil {
		s.Airframe, s.Start.Flown.Airspeed = airframeOf(settings), cmp.Or(s.Start.Flown.Airspeed, settings.Guidance.CruiseSpeed())
	}
	s.Start.Flown.Airspeed = cmp.Or(s.Start.Flown.Airspeed, paperAirspeed)
	return nil
}

// inWind returns guidance's settings in the wind that it will be told of.
func (s *Scenario) inWind() *guidance.Config {
	return new(onboard.InWind(s.Params, *cmp.Or(s.ReportedWind, &s.Wind)))
}

// FlyProgram makes a shell command the plant, in place of the scenario's own. An empty one changes nothing.
func (s *Scenario) FlyProgram(command string) error {
	if command == "" {
		return nil
	}
	s.Plant, s.program = Aircraft, command
	onboard.BelieveRealAircraft(s.Params)
	return s.Params.Check()
}

// warnOfWeather adds a note for a scenario that the aircraft cannot fly.
func (s *Scenario) warnOfWeather() {
	warn := func(format string, arguments ...any) {
		s.Notes = append(s.Notes, site.Note{Warning: true, Text: fmt.Sprintf(format, arguments...)})
	}
	settings := &s.Params.Settings
	config, wind := &settings.Guidance, s.Weather().Reported(s.Wind, s.Start.Position)
	policy := config.Policy(wind, s.Gust)
	if !wayout.NewEnvelope(wayout.Limits(s.limits()), config.Planner.Model, policy, wind).Holds() {
		warn("a wind of %.1f m/s, with gusts of %.1f, is too strong for a top airspeed of %g: the aircraft can hold no circle, and has no way out; "+
			"fly in less wind, or raise limits.airspeed.max if the aircraft allows it", wind.Level().Norm(), policy.GustSpeed, s.limits().Airspeed.Value.Max)
	}
	if stall := settings.Airframe.Stall(0, settings.Origin.Altitude-s.Start.Position.Down); s.Start.Flown.Airspeed < stall {
		warn("start.airspeed is %g m/s, and the aircraft stalls at %.1f; raise it, or leave it out", s.Start.Flown.Airspeed, stall)
	}
}
