// Package plant holds the simulated aircraft that the planner is flown against.
//
// [Kinematic] is the paper's model. [Aircraft] is a [Body] with thrust, drag and lag, flown through
// the bridge's own loops. [Bridged] adds the bridge's limits and its stall guard, and can fly a user's
// [Program] in place of a Body. The same inputs give the same flight.
package plant

import (
	"iter"
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Plant is an aircraft that flies the planner's commands.
type Plant interface {
	// Step flies for duration, starting at command and ramping along rates.
	Step(duration time.Duration, command, rates rollout.Command)
	// State returns the true state.
	State() rollout.State
	// Velocity returns the velocity over the ground.
	Velocity() rollout.Vector
	// Wind returns the velocity of the air now, gusts included.
	Wind() rollout.Vector
}

// substeps cuts duration into pieces of at most longest, and yields the start and length of each.
func substeps(duration, longest time.Duration) iter.Seq2[time.Duration, time.Duration] {
	return func(yield func(start, length time.Duration) bool) {
		for start := time.Duration(0); start < duration; start += longest {
			if !yield(start, min(longest, duration-start)) {
				return
			}
		}
	}
}

func wrap(angle float64) float64 { return math.Remainder(angle, 2*math.Pi) }

// stateOf takes the velocity through the air.
func stateOf(position, through rollout.Vector, roll float64) rollout.State {
	return rollout.State{
		Position: position,
		Yaw:      math.Atan2(through.East, through.North),
		Flown:    rollout.Command{Airspeed: through.Norm(), Roll: roll, Pitch: math.Atan2(-through.Down, through.Level().Norm())},
	}
}
