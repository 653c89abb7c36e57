package mppi

import (
	"slices"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Candidate is one plan with its float64 rollout. The zero value is ready, and its memory is reused from tick to tick.
type Candidate struct {
	Track []rollout.State
	Costs rollout.Costs

	plan     [Channels]projection.Spline
	values   Points
	commands []rollout.Command
}

// Try guards the points of a spline and rolls them out.
func (c *Candidate) Try(problem *Problem, points *Points) {
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		c.plan[channel].Set(&problem.Plan[channel])
		c.plan[channel].Guard(points[channel], bounds)
	}
	c.roll(&problem.Task)
}

// keep rolls out last tick's plan as it is.
func (c *Candidate) keep(problem *Problem) {
	for channel := range c.plan {
		c.plan[channel].Set(&problem.Plan[channel])
	}
	c.roll(&problem.Task)
}

func (c *Candidate) roll(task *cost.Task) {
	length := task.Steps + 1
	c.values.Resize(length)
	for channel := range c.plan {
		c.plan[channel].Sample(task.Step, c.values[channel])
	}
	c.rollValues(task)
}

// tryCurves rolls out the paper's curves, which have a value for the start of each step.
func (c *Candidate) tryCurves(problem *Problem, curves *Points) {
	for channel, domain := range problem.Config.Domain() {
		c.values[channel] = c.values[channel][:0]
		for k := range problem.Task.Steps + 1 {
			c.values[channel] = append(c.values[channel], domain.Clamp(curves[channel][min(k, problem.Task.Steps-1)]))
		}
	}
	c.rollValues(&problem.Task)
}

func (c *Candidate) rollValues(task *cost.Task) {
	length := task.Steps + 1
	c.commands, c.Track = slices.Grow(c.commands[:0], length)[:length], slices.Grow(c.Track[:0], length)[:length]
	for k := range c.commands {
		c.commands[k] = rollout.Command{Airspeed: c.values[0][k], Roll: c.values[1][k], Pitch: c.values[2][k]}
	}
	c.Costs = task.Roll(c.commands, c.Track)
}
