package loops

import (
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// This keeps clear of the vertical, where roll and yaw lose their meaning.
var pitchAttitudes = projection.Symmetric(1.2)

// Envelope is what the autopilot's parameters allow: true airspeed, attitude and throttle. PX4 applies none of it to a target.
type Envelope struct{ Airspeed, Roll, Pitch, Throttle projection.Range }

// Follower carries the command that is being flown towards the node's, within the limits of both the node and the autopilot.
// It guards against a stall.
type Follower struct {
	Command    rollout.Command
	loops      Loops
	underspeed Underspeed
	lastPitch  float64 // attitude, as demanded
}

// Follow begins with what the aircraft is doing, whatever the limits say.
func Follow(gains Gains, measured Measured) Follower {
	return Follower{Command: measured.Flown, loops: Start(gains, measured), lastPitch: measured.Pitch}
}

// Gains returns the gains with what has been learned.
func (f *Follower) Gains() Gains { return f.loops.Gains() }

// Stalling reports whether the stall guard is doing all that it can.
func (f *Follower) Stalling() bool { return f.underspeed == 1 }

// Step advances by elapsed, and returns the demand for the autopilot.
func (f *Follower) Step(elapsed time.Duration, wanted, rates rollout.Command, limits wayout.Limits, aircraft Envelope, measured Measured) Demand {
	seconds := elapsed.Seconds()
	limits.Airspeed.Value = within(limits.Airspeed.Value, aircraft.Airspeed)
	limits.Roll.Value = within(limits.Roll.Value, aircraft.Roll)
	limits.Pitch.Value = within(limits.Pitch.Value, aircraft.Pitch)

	// Neither autopilot guards against a stall while it flies targets.
	slow := UnderspeedAt(measured.Flown.Airspeed, leastInBank(aircraft.Airspeed.Min, limits.Airspeed.Value.Min, f.Command.Roll))
	const onset = 4 // a second, so that neither noise nor engaging makes the throttle jump
	f.underspeed += Underspeed(projection.Symmetric(onset * seconds).Clamp(float64(slow - f.underspeed)))
	wanted = f.underspeed.Ease(rollout.Command{
		Airspeed: wanted.Airspeed, Roll: stray(limits.Roll.Value, f.Command.Roll).Clamp(wanted.Roll),
		Pitch: stray(limits.Pitch.Value, f.Command.Pitch).Clamp(wanted.Pitch),
	})
	f.Command = rollout.Command{
		Airspeed: approach(f.Command.Airspeed, wanted.Airspeed, limits.Airspeed, seconds),
		Roll:     approach(f.Command.Roll, wanted.Roll, limits.Roll, seconds),
		Pitch:    approach(f.Command.Pitch, wanted.Pitch, limits.Pitch, seconds),
	}
	// Thrust must not be spent on a change of speed that the limits forbid.
	const ahead = 0.1 // s
	airspeed := f.Command.Airspeed
	acceleration := (approach(airspeed, airspeed+rates.Airspeed*ahead, limits.Airspeed, ahead) - airspeed) / ahead

	demand := f.loops.Step(elapsed, f.Command, rollout.Command{Airspeed: acceleration}, measured)
	demand.Pitch = pitchAttitudes.Clamp(stray(aircraft.Pitch, f.lastPitch).Clamp(demand.Pitch))
	demand.Thrust = within(aircraft.Throttle, projection.Range{Max: 1}).Clamp(f.underspeed.Boost(demand.Thrust))
	f.lastPitch = demand.Pitch
	return demand
}

// within returns the part of a range that lies inside another, or else the other's nearest end.
func within(r, outer projection.Range) projection.Range {
	return projection.Range{Min: outer.Clamp(r.Min), Max: outer.Clamp(r.Max)}
}

// stray widens a range to a value that is outside it, which may then come back but not go further.
func stray(r projection.Range, value float64) projection.Range {
	return projection.Range{Min: min(r.Min, value), Max: max(r.Max, value)}
}

// approach moves value towards target at no more than the rate limit.
func approach(value, target float64, bounds projection.Bounds, seconds float64) float64 {
	return value + bounds.Rate.Scale(seconds).Clamp(stray(bounds.Value, value).Clamp(target)-value)
}
