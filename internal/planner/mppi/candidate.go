package mppi

import (
	"slices"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Candidate is one plan with its float64 rollout. The zero value is ready, and its memory is reused from tick to tick.
type Candidate struct {
	Track []rollout.State
	Costs rollout.Costs
	Plan  *[Channels]projection.Spline // nil unless the commands lie on a spline

	plan     [Channels]projection.Spline
	values   Points
	commands []rollout.Command
}

// Try guards the points of a spline and rolls them out. With nil, it rolls out the problem's plan as it is.
func (c *Candidate) Try(problem *Problem, points *Points) {
	task := &problem.Task
	c.values.Resize(task.Steps + 1)
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		c.plan[channel].Set(&problem.Plan[channel])
		if points != nil {
			c.plan[channel].Guard(points[channel], bounds)
		}
		c.plan[channel].Sample(task.Step, c.values[channel])
	}
	c.Plan, c.Costs = &c.plan, task.Roll(c.Prepare(&c.values))
}

// Prepare turns each channel's values into commands, and returns them with a Track of the same length.
func (c *Candidate) Prepare(values *Points) ([]rollout.Command, []rollout.State) {
	length := len(values[0])
	c.commands, c.Track = slices.Grow(c.commands[:0], length)[:length], slices.Grow(c.Track[:0], length)[:length]
	for k := range c.commands {
		c.commands[k] = rollout.Command{Airspeed: values[0][k], Roll: values[1][k], Pitch: values[2][k]}
	}
	return c.commands, c.Track
}
