package onboard

import (
	"math"

	"github.com/pimppi/pimppi/internal/onboard/airframe"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	usualBank = 0.5 // rad; both autopilots allow more on their stock settings
	// headroom is how far above the origin, in metres, the least airspeed holds from the start.
	headroom = 300
	// pullUp is the most that a change of the flight path adds to the load, in g: under half of the spare lift.
	pullUp = 0.2
)

func airframeRows() []row {
	return params.Under(func(s *Settings) *airframe.Sheet { return &s.Airframe }, airframe.Rows())
}

// Bank returns the steepest roll to either side.
func (s *Settings) Bank() float64 { return steepestBank(&s.Guidance.Planner.Limits) }

func steepestBank(limits *mppi.Limits) float64 {
	return max(limits.Roll.Value.Max, -limits.Roll.Value.Min)
}

// EnvelopeAltitude returns the altitude, in metres, for which the least airspeed is derived and checked.
func (s *Settings) EnvelopeAltitude() float64 { return min(s.Origin.Altitude+headroom, atmosphere.Top) }

// halfCircle returns the seconds that it takes to turn back at an airspeed, to the slower side.
func (s *Settings) halfCircle(airspeed float64) float64 {
	planner := &s.Guidance.Planner
	roll := planner.Limits.Roll.Value
	return math.Pi * planner.Model.TurnRadius(airspeed, min(roll.Max, -roll.Min)) / airspeed
}

// derivation gives defaults that follow from the data sheet. Each starts from the released default or from what the
// user has set, never from its own last value, so that it may run again after a change.
type derivation struct {
	*Values
	released Settings
}

func deriveFromAirframe(values *Values) {
	if !values.Settings.Airframe.Given() {
		return
	}
	d := derivation{values, defaultSettings()}
	d.speeds()
	d.climb()
	if values.Settings.Airframe.Size() > 0 {
		d.response()
	}
	if values.Settings.Preset == d.released.Preset { // The paper's planners keep the paper's.
		d.margins()
		d.horizon()
		d.circles()
	}
}

// set rounds a default towards 0, to thousandths, and keeps it within its row's range.
func (d derivation) set(name string, value float64) {
	const hair = 1e-14            // so that a round value stays as it is
	row, _ := d.Table().Row(name) // Default panics on a name that is not there.
	d.Default(name, min(max(math.Trunc(1000*value*(1+hair))/1000, row.Min), row.Max))
}

func (d derivation) speeds() {
	s := &d.Settings
	limits := &s.Guidance.Planner.Limits
	if s.Airframe.MaxSpeed > 0 {
		d.set("limits.airspeed.max", s.Airframe.MaxSpeed)
	}
	if s.Airframe.StallSpeed == 0 {
		return
	}
	// A slow cruise, or a narrow range of speeds, is paid for with bank. The released bank is the least that is of use.
	slowest := limits.Airspeed.Value.Max
	if _, set := d.Origin("limits.airspeed.min"); set {
		slowest = limits.Airspeed.Value.Min
	} else if s.Guidance.Cruise > 0 {
		slowest = min(slowest, s.Guidance.Cruise)
	}
	const rounding = 0.1 // m/s
	bank := min(usualBank, s.Airframe.SteepestBank(slowest-rounding, s.EnvelopeAltitude()))
	d.set("limits.roll.max", max(bank, d.released.Bank()))
	mirrorLimits(d.Values)
	d.set("limits.airspeed.min", s.Airframe.LeastAirspeed(s.Bank(), s.EnvelopeAltitude()))
	d.set("limits.pitch.rate.max", min(pullUp*rollout.Gravity/limits.Airspeed.Value.Min, d.released.Guidance.Planner.Limits.Pitch.Rate.Max))
}

// climb takes the angles at the top speed. So the rates hold at every airspeed, and an aircraft that has no thrust
// to spare up there can still hold the angle, as it slows towards the speed of its best climb.
func (d derivation) climb() {
	const overshoot = 1.05 // of the flight path, as the loops pull up or push over
	const steepest = 0.3   // sine; the fuselage points higher still, and must stay within the autopilot's pitch limit
	sheet, fastest := d.Settings.Airframe, d.Settings.Guidance.Planner.Limits.Airspeed.Value.Max
	if sine := min(sheet.ClimbRate/fastest, steepest); sine > 0 {
		d.set("limits.pitch.max", math.Asin(sine/overshoot))
		d.setModel("model.climb.max", sheet.ClimbRate/d.Settings.Guidance.CruiseSpeed())
	}
	if sine := min(sheet.SinkRate/fastest, steepest); sine > 0 {
		d.set("limits.pitch.min", -math.Asin(sine/overshoot/overshoot)) // A dive overshoots the airspeed too.
		// A slow aircraft has less drag to shed speed with. The way out counts on four fifths of the model's.
		const inducedDrag, countedOn = 0.03, 0.8 // over the weight, and a share
		slowest := d.Settings.Guidance.Planner.Limits.Airspeed.Value.Min / fastest
		d.setModel("model.climb.min", -min(sine, (sine*slowest*slowest+inducedDrag)/countedOn))
	}
}

func (d derivation) setModel(name string, value float64) {
	if !d.Settings.idealModel {
		d.set(name, value)
	}
}

func (d derivation) response() {
	const briskRate, briskAcceleration = 0.6, 0.5 // of a small aircraft's roll, rad/s and rad/s²
	slowness, planner := d.Settings.Airframe.Slowness(), &d.released.Guidance.Planner
	d.setModel("model.lag.airspeed", slowness*planner.Model.Lag.Airspeed)
	d.setModel("model.lag.roll", slowness*planner.Model.Lag.Roll)
	d.setModel("model.lag.pitch", slowness*planner.Model.Lag.Pitch)
	d.set("limits.roll.rate.max", max(briskRate/slowness, planner.Limits.Roll.Rate.Max))
	d.set("limits.roll.acceleration.max", max(briskAcceleration/slowness/slowness, planner.Limits.Roll.Acceleration.Max))
}

// margins grow with the speed, since the same error of time or angle then makes more metres.
func (d derivation) margins() {
	const positionError = 4 // m
	s, released := &d.Settings, &d.released.Guidance.Planner
	pace := max(s.Guidance.Planner.Limits.Airspeed.Value.Max/released.Limits.Airspeed.Value.Max, 1)
	d.set("margins.aircraft_radius", max(s.Airframe.Span/2+positionError, released.Margins.AircraftRadius))
	d.set("margins.obstacle.growth", pace*released.Margins.Obstacle.Growth)
	d.set("margins.obstacle.extra", pace*released.Margins.Obstacle.Extra)
	d.set("margins.ground.base", max(s.Airframe.Span/2*math.Sin(s.Bank()), released.Margins.Ground.Base))
	d.set("margins.ground.growth", pace*released.Margins.Ground.Growth)
	d.set("margins.ground.extra", pace*released.Margins.Ground.Extra)
}

// horizon sees half a circle at the cruising speed. It takes longer steps rather than more, which costs no time.
func (d derivation) horizon() {
	const grain = 0.01 // s
	s, released := &d.Settings, &d.released.Guidance.Planner
	planner, cruise := &s.Guidance.Planner, s.Guidance.CruiseSpeed()
	seconds := max(s.halfCircle(cruise), released.Horizon().Seconds())
	if _, set := d.Origin("step"); set {
		d.Default("steps", min(max(int(math.Ceil(seconds/planner.Step.Seconds())), released.Steps), mppi.MaxSteps))
	} else {
		d.Default("steps", released.Steps)
		d.set("step", max(grain*math.Ceil(seconds/float64(planner.Steps)/grain), released.Step.Seconds()))
	}
}

func (d derivation) circles() {
	const roomy = 1.5 // times the tightest turn, which leaves a third of the bank's force for wind and corrections
	cruise := d.Settings.Guidance.CruiseSpeed()
	tightest := d.Settings.halfCircle(cruise) * cruise / math.Pi
	d.set("loiter_radius", math.Ceil(roomy*tightest))
	d.set("hold_radius", max(math.Ceil(tightest), d.released.Guidance.HoldRadius))
}
