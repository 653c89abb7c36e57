// Package cost gives a sequence of commands its cost, in float64, with a file for each term. The kernel is tested against it.
package cost

import (
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Task is everything that gives a sequence of commands its cost.
type Task struct {
	Start   rollout.State
	World   rollout.World
	Model   rollout.Model
	Weights rollout.Weights
	Margins rollout.Margins
	Targets []Target // one for the end of each step, made from the world's route and goal
	// HeightEmphasis multiplies the cost of missing a target's height by 1 plus itself.
	HeightEmphasis float64
	// CruiseEmphasis is the squared metres from a target that cost as much as 1 m/s from the cruising speed.
	CruiseEmphasis float64
	WayOut         WayOut
	Steps          int
	Step           time.Duration
	Stride         float64            // the most that a sample flies in a step, m
	Extension      *rollout.Extension // nil: there is none

	sum rollout.Costs // work space: a local would escape to the heap
}

// Roll flies Steps+1 commands, one for each multiple of Step, fills track with as many states, and returns their cost.
func (t *Task) Roll(commands []rollout.Command, track []rollout.State) rollout.Costs {
	t.fly(commands, track)
	costs := t.Sum(Terms, track)
	if t.Extension != nil {
		for _, term := range t.Extension.Costs {
			costs.Extension += term(&t.World, commands, track)
		}
	}
	return costs
}

func (t *Task) fly(commands []rollout.Command, track []rollout.State) {
	if t.Extension == nil || t.Extension.Dynamics == nil {
		t.Model.Fly(t.Start, t.World.Wind, commands, t.Step.Seconds(), track)
		return
	}
	track[0] = t.Start
	for k := 1; k < len(track); k++ {
		track[k] = t.Extension.Dynamics(track[k-1], commands[k-1], commands[k], t.World.Wind, t.Step.Seconds())
	}
}

// Sum returns what a track costs by some terms.
func (t *Task) Sum(terms []Term, track []rollout.State) rollout.Costs {
	for i := range terms {
		*terms[i].In(&t.sum) = terms[i].Cost(t, track)
	}
	return t.sum
}

// Time returns the seconds from the start to state k of a track.
func (t *Task) Time(k int) float64 { return float64(k) * t.Step.Seconds() }

// CollisionWeight returns the cost of a metre of collision at state k. It falls with look-ahead:
// later ticks can still mend a distant collision, so it must not buy a near one.
func (t *Task) CollisionWeight(k int) float64 {
	const halvingTime = 4 // s
	ratio := t.Time(k) / halvingTime
	return t.Weights.Collision / (1 + ratio*ratio)
}

func square(x float64) float64 { return x * x }
