package onboard

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/onboard/airframe"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/params"
)

// An envelope is refused only on the word of the data sheet, so that a file without one is never refused for it.

const (
	// Under this multiple of the stall speed, an ordinary gust stalls the wing.
	thinMargin = 1.1
	// Past this roll, in radians, the stall speed has risen by all of the margin that autopilots advise.
	steepBank = 0.8
)

func checkSheet(s *Settings) *params.Conflict {
	sheet := s.Airframe
	if sheet.MaxSpeed > 0 && sheet.StallSpeed >= sheet.MaxSpeed {
		return &params.Conflict{Names: []string{"airframe.stall_speed", "airframe.max_speed"}, Message: fmt.Sprintf(
			"airframe.stall_speed, %g, is not under airframe.max_speed, %g; both are in m/s", sheet.StallSpeed, sheet.MaxSpeed)}
	}
	fastest := max(sheet.MaxSpeed, s.Guidance.Planner.Limits.Airspeed.Value.Max)
	for _, rate := range [...]struct {
		name  string
		value float64
	}{{"airframe.climb_rate", sheet.ClimbRate}, {"airframe.sink_rate", sheet.SinkRate}} {
		if rate.value >= fastest {
			return &params.Conflict{Names: []string{rate.name}, Message: fmt.Sprintf(
				"%s, %g, is not under the top airspeed, %g; both are in m/s", rate.name, rate.value, fastest)}
		}
	}
	return nil
}

func checkStall(s *Settings) *params.Conflict {
	speeds, altitude := s.Guidance.Planner.Limits.Airspeed.Value, s.EnvelopeAltitude()
	names := []string{"airframe.stall_speed", "limits.roll.max", "limits.roll.min"}
	switch {
	case s.Airframe.StallSpeed == 0:
	case speeds.Min <= s.Airframe.Stall(s.Bank(), altitude):
		return &params.Conflict{Names: append(names, "limits.airspeed.min"), Message: fmt.Sprintf(
			"the aircraft would stall in a turn: %s; %s", s.describeStall(), s.cureStall())}
	case speeds.Min > speeds.Max && speeds.Min == s.Airframe.LeastAirspeed(s.Bank(), altitude):
		cure := "raise airframe.max_speed or limits.airspeed.max"
		if bank := s.Airframe.SteepestBank(speeds.Max-0.1, altitude); bank >= 0.1 {
			cure += fmt.Sprintf(", or lower limits.roll.max to %.2f", math.Floor(100*bank)/100)
		}
		return &params.Conflict{Names: append(names, "airframe.max_speed", "limits.airspeed.max"), Message: fmt.Sprintf(
			"a turn at %g rad and an altitude of %.0f m needs %g m/s to keep clear of the stall, but the top airspeed is %g; %s",
			s.Bank(), altitude, speeds.Min, speeds.Max, cure)}
	}
	return nil
}

func (s *Settings) describeStall() string {
	return fmt.Sprintf("at %g rad of bank and an altitude of %.0f m it stalls at %.1f m/s, and limits.airspeed.min is %g",
		s.Bank(), s.EnvelopeAltitude(), s.Airframe.Stall(s.Bank(), s.EnvelopeAltitude()), s.Guidance.Planner.Limits.Airspeed.Value.Min)
}

func (s *Settings) cureStall() string {
	cure := fmt.Sprintf("raise limits.airspeed.min to %g", s.Airframe.LeastAirspeed(s.Bank(), s.EnvelopeAltitude()))
	if bank := s.Airframe.SteepestBank(s.Guidance.Planner.Limits.Airspeed.Value.Min, s.EnvelopeAltitude()); bank >= 0.1 {
		cure += fmt.Sprintf(", or lower limits.roll.max to %.2f", math.Floor(100*bank)/100)
	}
	return cure
}

// Warnings name the settings that can be flown, but hardly together, each with its cure.
func (s *Settings) Warnings() (notes []site.Note) {
	warn := func(format string, arguments ...any) {
		notes = append(notes, site.Note{Warning: true, Text: fmt.Sprintf(format, arguments...)})
	}
	sheet, planner := s.Airframe, &s.Guidance.Planner
	speeds, pitch := planner.Limits.Airspeed.Value, planner.Limits.Pitch.Value
	switch {
	case sheet.StallSpeed == 0 && s.Bank() > steepBank:
		unit := airframe.Sheet{StallSpeed: 1}
		warn("at %g rad of bank a wing stalls %.0f %% faster than in level flight, so limits.airspeed.min, %g, is safe only if the aircraft stalls under %.1f m/s; "+
			"set airframe.stall_speed to have this checked, or lower limits.roll.max",
			s.Bank(), 100*(unit.Stall(s.Bank(), 0)-1), speeds.Min, speeds.Min/airframe.StallMargin/unit.Stall(s.Bank(), s.EnvelopeAltitude()))
	case speeds.Min < thinMargin*sheet.Stall(s.Bank(), s.EnvelopeAltitude()):
		warn("a gust may stall the aircraft in a turn: %s; %s", s.describeStall(), s.cureStall())
	}
	if half := s.halfCircle(speeds.Min); planner.Horizon().Seconds() < half {
		warn("the horizon, steps times step, is %g s, but turning back takes %.1f s, so the planner sees dead ends too late; raise steps to %.0f, or raise step or limits.roll.max",
			planner.Horizon().Seconds(), half, math.Ceil(half/planner.Step.Seconds()))
	}
	if cruise := s.Guidance.Cruise; sheet.Given() && cruise > 0 && speeds.Excess(cruise) > 0 {
		warn("cruise is %g m/s, outside the limits of %g to %g, so the aircraft cruises at %g; change cruise, or for a lower limit, lower limits.roll.max",
			cruise, speeds.Min, speeds.Max, speeds.Clamp(cruise))
	}
	if sheet.MaxSpeed > 0 && speeds.Max > sheet.MaxSpeed {
		warn("limits.airspeed.max, %g, is above airframe.max_speed, %g; leave it out, or lower it", speeds.Max, sheet.MaxSpeed)
	}
	for _, end := range [...]struct {
		limit, figure string
		angle, rate   float64
	}{{"max", "climb_rate", pitch.Max, sheet.ClimbRate}, {"min", "sink_rate", -pitch.Min, sheet.SinkRate}} {
		if asked := speeds.Max * math.Sin(end.angle); end.rate > 0 && asked > 1.01*end.rate {
			warn("limits.pitch.%s allows %.1f m/s at the top airspeed, and airframe.%s is %g; leave the limit out, and the rate holds", end.limit, asked, end.figure, end.rate)
		}
	}
	return notes
}
