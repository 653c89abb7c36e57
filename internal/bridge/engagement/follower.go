package bridge

import (
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// envelope is what the autopilot's parameters allow: true airspeed, attitude and throttle. PX4 applies none of it to a target.
type envelope struct{ airspeed, roll, pitch, throttle projection.Range }

// follower carries the command that is being flown towards the node's, within the limits of both the node and the autopilot.
type follower struct {
	command    rollout.Command
	loops      loops.Loops
	underspeed loops.Underspeed
	lastPitch  float64 // attitude, as demanded
}

func (f *follower) step(elapsed time.Duration, wanted, rates rollout.Command, limits Limits, aircraft envelope, measured loops.Measured) loops.Demand {
	seconds := elapsed.Seconds()
	limits.Airspeed.Value = within(limits.Airspeed.Value, aircraft.airspeed)
	limits.Roll.Value = within(limits.Roll.Value, aircraft.roll)
	limits.Pitch.Value = within(limits.Pitch.Value, aircraft.pitch)

	// Neither autopilot guards against a stall while it flies targets.
	slow := loops.UnderspeedAt(measured.Flown.Airspeed, aircraft.airspeed.Min)
	const onset = 4 // a second, so that neither noise nor engaging makes the throttle jump
	f.underspeed += loops.Underspeed(projection.Symmetric(onset * seconds).Clamp(float64(slow - f.underspeed)))
	wanted = f.underspeed.Ease(rollout.Command{
		Airspeed: wanted.Airspeed, Roll: stray(limits.Roll.Value, f.command.Roll).Clamp(wanted.Roll),
		Pitch: stray(limits.Pitch.Value, f.command.Pitch).Clamp(wanted.Pitch),
	})
	f.command = rollout.Command{
		Airspeed: approach(f.command.Airspeed, wanted.Airspeed, limits.Airspeed, seconds),
		Roll:     approach(f.command.Roll, wanted.Roll, limits.Roll, seconds),
		Pitch:    approach(f.command.Pitch, wanted.Pitch, limits.Pitch, seconds),
	}
	// Thrust must not be spent on a change of speed that the limits forbid.
	const ahead = 0.1 // s
	airspeed := f.command.Airspeed
	acceleration := (approach(airspeed, airspeed+rates.Airspeed*ahead, limits.Airspeed, ahead) - airspeed) / ahead

	demand := f.loops.Step(elapsed, f.command, rollout.Command{Airspeed: acceleration}, measured)
	demand.Pitch = pitchAttitudes.Clamp(stray(aircraft.pitch, f.lastPitch).Clamp(demand.Pitch))
	demand.Thrust = within(aircraft.throttle, projection.Range{Max: 1}).Clamp(f.underspeed.Boost(demand.Thrust))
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
