package wayout

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Envelope is what an assured way out may ask of the aircraft in a wind. A track inside it leaves the feedback its share.
type Envelope struct{ trial trial }

// NewEnvelope takes the wind as the velocity of the air.
func NewEnvelope(limits Limits, model rollout.Model, policy clearance.Policy, wind rollout.Vector) *Envelope {
	e := &Envelope{trial{Situation: &Situation{Limits: limits, Model: model, Policy: policy, World: &rollout.World{Wind: wind}}}}
	e.trial.prepare(shares[0])
	return e
}

// Holds reports whether the aircraft makes headway into the wind and its gusts, without which there is no circle.
func (e *Envelope) Holds() bool { return e.trial.makesHeadway(e.trial.way.Gust) }

// Radius returns that of the circle over the ground, in metres, to the side on which it is wider.
func (e *Envelope) Radius() float64 {
	return max(e.trial.circleFor(true).Radius, e.trial.circleFor(false).Radius)
}

// RadiusOn returns that of the tightest turn while on one course, which is less than the circle's unless the wind is behind.
func (e *Envelope) RadiusOn(course rollout.Vector) float64 {
	t := &e.trial
	_, groundSpeed := t.way.speeds(course, &t.Limits)
	bank := min(t.steepestBank(groundSpeed, 1), t.steepestBank(groundSpeed, -1))
	return math.Tan(t.way.rollFor(course.Scale(groundSpeed), 1)) / bank
}

// Gradients returns the metres that may be gained and lost for each metre over the ground, with some m/s of wind from behind.
// A headwind, which may drop, earns nothing.
func (e *Envelope) Gradients(tailwind float64) (climb, sink float64) {
	t := &e.trial
	slowest := t.Limits.Airspeed.Value.Min
	groundSpeed := slowest + max(tailwind, 0)
	return (slowest*t.steepestClimb(slowest, groundSpeed) - max(t.World.Wind.Down, 0)) / groundSpeed,
		(-slowest*math.Sin(t.steepestSink()) + min(t.World.Wind.Down, 0)) / groundSpeed
}

// Reach returns the metres that the longest track covers into the wind.
func (e *Envelope) Reach() float64 {
	_, groundSpeed := e.trial.way.speeds(unit(e.trial.World.Wind.Scale(-1)), &e.trial.Limits)
	return groundSpeed * LongestTrack.Seconds()
}
