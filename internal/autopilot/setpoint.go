package autopilot

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/autopilot/loops"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Setpoint is what the node wants flown. The bridge follows Rates until the next one comes.
type Setpoint struct {
	Command rollout.Command
	Rates   rollout.Command
	Limits  Limits
}

// Limits are the bounds that the node plans within.
type Limits struct{ Airspeed, Roll, Pitch projection.Bounds }

func (s Setpoint) validate() error {
	if !s.Command.Finite() || !s.Rates.Finite() {
		return errors.New("it holds NaN or infinity")
	}
	for _, channel := range [...]struct {
		name     string
		bounds   projection.Bounds
		possible projection.Range
	}{
		{"airspeed", s.Limits.Airspeed, projection.Range{Min: 1, Max: 340}},
		{"roll", s.Limits.Roll, projection.Symmetric(math.Pi / 2)},
		{"pitch", s.Limits.Pitch, projection.Symmetric(math.Pi / 2)},
	} {
		if err := channel.bounds.Validate(); err != nil {
			return fmt.Errorf("in its %s limits, %w", channel.name, err)
		}
		if value := channel.bounds.Value; channel.possible.Excess(value.Min) > 0 || channel.possible.Excess(value.Max) > 0 {
			return fmt.Errorf("its %s limits, %g to %g, are not within %.3g to %.3g (m/s and radians)",
				channel.name, value.Min, value.Max, channel.possible.Min, channel.possible.Max)
		}
	}
	return nil
}

// follower carries the command that is being flown towards the node's, within the node's limits.
type follower struct {
	command rollout.Command
	loops   loops.Loops
}

// startFollowing begins with what the aircraft is doing, whatever the limits say.
func startFollowing(gains loops.Gains, measured loops.Measured) follower {
	return follower{command: measured.Flown, loops: loops.Start(gains, measured)}
}

func (f *follower) step(elapsed time.Duration, wanted Setpoint, measured loops.Measured) loops.Demand {
	seconds := elapsed.Seconds()
	f.command = rollout.Command{
		Airspeed: approach(f.command.Airspeed, wanted.Command.Airspeed, wanted.Limits.Airspeed, seconds),
		Roll:     approach(f.command.Roll, wanted.Command.Roll, wanted.Limits.Roll, seconds),
		Pitch:    approach(f.command.Pitch, wanted.Command.Pitch, wanted.Limits.Pitch, seconds),
	}
	// Thrust must not be spent on a change of speed that the limits forbid.
	const ahead = 0.1 // s
	airspeed := f.command.Airspeed
	acceleration := (approach(airspeed, airspeed+wanted.Rates.Airspeed*ahead, wanted.Limits.Airspeed, ahead) - airspeed) / ahead
	return f.loops.Step(elapsed, f.command, rollout.Command{Airspeed: acceleration}, measured)
}

// approach moves value towards target at no more than the rate limit. A value that is outside its
// bounds may come back at that pace, but not stray further.
func approach(value, target float64, bounds projection.Bounds, seconds float64) float64 {
	allowed := projection.Range{Min: min(bounds.Value.Min, value), Max: max(bounds.Value.Max, value)}
	return value + bounds.Rate.Scale(seconds).Clamp(allowed.Clamp(target)-value)
}
