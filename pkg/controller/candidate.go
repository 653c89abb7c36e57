package controller

import (
	"slices"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// candidate is one plan with its float64 rollout. Its memory is reused from tick to tick.
type candidate struct {
	plan     [Channels]projection.Spline
	values   Points
	commands []rollout.Command
	track    []rollout.State
	costs    rollout.Costs
}

// try guards the points and rolls them out.
func (c *candidate) try(problem *Problem, points *Points) {
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		c.plan[channel].Set(&problem.Plan[channel])
		c.plan[channel].Guard(points[channel], bounds)
	}
	c.roll(&problem.Task)
}

// keep rolls out last tick's plan as it is.
func (c *candidate) keep(problem *Problem) {
	for channel := range c.plan {
		c.plan[channel].Set(&problem.Plan[channel])
	}
	c.roll(&problem.Task)
}

func (c *candidate) roll(task *rollout.Task) {
	length := task.Steps + 1
	c.values.Resize(length)
	for channel := range c.plan {
		c.plan[channel].Sample(task.Step, c.values[channel])
	}
	c.rollValues(task)
}

// tryCurves rolls out the paper's curves, which have a value for the start of each step.
func (c *candidate) tryCurves(problem *Problem, curves *Points) {
	for channel, domain := range problem.Config.Domain() {
		c.values[channel] = c.values[channel][:0]
		for k := range problem.Task.Steps + 1 {
			c.values[channel] = append(c.values[channel], domain.Clamp(curves[channel][min(k, problem.Task.Steps-1)]))
		}
	}
	c.rollValues(&problem.Task)
}

func (c *candidate) rollValues(task *rollout.Task) {
	length := task.Steps + 1
	c.commands, c.track = slices.Grow(c.commands[:0], length)[:length], slices.Grow(c.track[:0], length)[:length]
	for k := range c.commands {
		c.commands[k] = rollout.Command{Airspeed: c.values[0][k], Roll: c.values[1][k], Pitch: c.values[2][k]}
	}
	c.costs = task.Roll(c.commands, c.track)
}
