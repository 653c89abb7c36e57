package sim

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Handling is how the aircraft kept to its envelope, in one flight or in many.
type Handling struct {
	// StallMargin is the least airspeed over the stall speed at the bank and the altitude of the moment; nil if that is not known.
	StallMargin *float64 `json:"stall_margin"`
	// Stalled is the seconds spent under that speed, or with the wing past the angle of its greatest lift.
	Stalled      float64 `json:"stalled"`
	FastestClimb float64 `json:"fastest_climb"` // over the ground, m/s
	FastestSink  float64 `json:"fastest_sink"`
	TopAirspeed  float64 `json:"top_airspeed"`
	// AirspeedError and RollError are the RMS of what was flown less what was commanded, m/s and rad.
	AirspeedError float64 `json:"airspeed_error"`
	RollError     float64 `json:"roll_error"`

	seconds float64
}

func (h *Handling) observe(settings *onboard.Settings, aircraft plant.Plant, command rollout.Command, period time.Duration) {
	const knifeEdge = 1.5 // rad
	state, down := aircraft.State(), aircraft.Velocity().Down
	moment := Handling{
		FastestClimb: -down, FastestSink: down, TopAirspeed: state.Flown.Airspeed, seconds: period.Seconds(),
		AirspeedError: state.Flown.Airspeed - command.Airspeed, RollError: state.Flown.Roll - command.Roll,
	}
	if stall := settings.Airframe.Stall(min(math.Abs(state.Flown.Roll), knifeEdge), settings.Origin.Altitude-state.Position.Down); stall > 0 {
		moment.StallMargin = new(state.Flown.Airspeed / stall)
	}
	if wing, has := aircraft.(*plant.Bridged); has && wing.Stalled() || moment.StallMargin != nil && *moment.StallMargin < 1 {
		moment.Stalled = period.Seconds()
	}
	h.join(&moment)
}

func (h *Handling) join(other *Handling) {
	if other.StallMargin != nil && (h.StallMargin == nil || *other.StallMargin < *h.StallMargin) {
		h.StallMargin = other.StallMargin
	}
	h.Stalled += other.Stalled
	h.FastestClimb, h.FastestSink = max(h.FastestClimb, other.FastestClimb), max(h.FastestSink, other.FastestSink)
	h.TopAirspeed = max(h.TopAirspeed, other.TopAirspeed)
	pooled := func(ours, theirs float64) float64 {
		return math.Sqrt((ours*ours*h.seconds + theirs*theirs*other.seconds) / (h.seconds + other.seconds))
	}
	h.AirspeedError, h.RollError = pooled(h.AirspeedError, other.AirspeedError), pooled(h.RollError, other.RollError)
	h.seconds += other.seconds
}

// Stalled reports whether the aircraft did, as far as that is known.
func (r *Result) Stalled() bool { return r.Handling != nil && r.Handling.Stalled > 0 }
