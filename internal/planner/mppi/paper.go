package mppi

import (
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// paperPlanner is what the paper's methods keep from tick to tick, besides the mean.
type paperPlanner struct {
	curves   Points     // of the last plan
	smoother *mat.Dense // of a clipped method's update
	refitter *mat.Dense // of the Polynomial method's mean

	multipliers Points // work space
}

// setMethod prepares the paper's planner, if a configuration asks for one. It goes on from the last command and its rate.
func (c *Controller) setMethod(config *Config) error {
	if config.Method == Spline {
		c.paper, c.problem.Paper = nil, nil
		return nil
	}
	problem, err := NewPaperProblem(config)
	if err != nil {
		return err
	}
	planner := &paperPlanner{smoother: newSmoother(config.Paper.Smoothing, config.Paper.Window, config.Steps)}
	if config.Method == Polynomial {
		if planner.refitter, err = newRefitter(problem.Basis[0]); err != nil {
			return err
		}
	}
	if c.paper != nil && config.Method == c.config.Method && config.Steps == c.config.Steps && config.Step == c.config.Step {
		planner.curves, problem.Mean = c.paper.curves, c.problem.Paper.Mean
	} else {
		for channel, plan := range c.problem.Plan {
			planner.ramp(channel, plan.Value, plan.Rates[0], config)
		}
	}
	c.paper, c.problem.Paper = planner, problem
	return nil
}

// ramp makes a curve that keeps a rate for two steps, and is then steady.
func (p *paperPlanner) ramp(channel int, value, rate float64, config *Config) {
	p.curves[channel] = p.curves[channel][:0]
	for k := range config.Steps {
		p.curves[channel] = append(p.curves[channel], value+rate*float64(min(k, 2))*config.Step.Seconds())
	}
}

func (c *Controller) tickPaper(elapsed time.Duration, state rollout.State, world *rollout.World) (*Result, error) {
	problem := &c.problem
	c.advancePaper(elapsed, state.Flown)
	c.pose(state, world)
	for k, target := range problem.Task.Targets {
		if target.Orbit > 0 { // The paper aims at the goal itself, however far off.
			problem.Task.Targets[k] = cost.Target{Position: world.Goal}
		}
	}

	err := c.solve(problem.Paper.Basis.Size())
	if err == nil {
		if problem.Paper.Projection != nil {
			c.projectMean()
		} else {
			c.smoothUpdate()
		}
		problem.Curves(&c.paper.curves, &problem.Paper.Mean)
	}
	c.mean.tryCurves(problem, &c.paper.curves)
	c.commandFrom(&c.mean.values)
	return c.report(&c.mean, nil), err
}

// advancePaper moves the start along the last curves. A step after the last tick, it is their second point.
func (c *Controller) advancePaper(elapsed time.Duration, flown rollout.Command) {
	config, steps := &c.config, min(elapsed.Seconds()/c.config.Step.Seconds(), MaxPaperSteps)
	whole, share := int(steps), steps-float64(int(steps))
	for channel, domain := range config.Domain() {
		if !c.started {
			c.paper.ramp(channel, ByChannel(flown)[channel], 0, config)
		}
		curve := c.paper.curves[channel]
		for k := range curve {
			from, to := curve[min(k+whole, len(curve)-1)], curve[min(k+whole+1, len(curve)-1)]
			curve[k] = domain.Clamp(from + (to-from)*share)
		}
		if config.Method != Polynomial { // A polynomial cannot be shifted, and the paper leaves it where it is.
			copy(c.problem.Paper.Mean[channel], curve)
		}
	}
	c.commandFrom(&c.paper.curves)
	c.started = true
}

// commandFrom commands each curve's first point, at the rate that leads to its second.
func (c *Controller) commandFrom(curves *Points) {
	for channel, curve := range curves {
		plan := &c.problem.Plan[channel]
		clear(plan.Rates)
		plan.Value, plan.Rates[0] = curve[0], (curve[1]-curve[0])/c.config.Step.Seconds()
	}
}

// projectMean is line 25 of Algorithm 1. A mean of projected samples is its own best guess; a network knows only noisy ones.
func (c *Controller) projectMean() {
	mean, average, multipliers := &c.problem.Paper.Mean, &c.solution.Mean, &c.paper.multipliers
	multipliers.Resize(len(mean[0]))
	for channel := range mean {
		if c.paper.refitter != nil {
			blas64.Gemv(blas.NoTrans, 1, c.paper.refitter.RawMatrix(), vectorOf(average[channel]), 0, vectorOf(mean[channel]))
			copy(average[channel], mean[channel])
		}
		copy(mean[channel], average[channel])
		clear(multipliers[channel])
	}
	c.problem.projectFrom(mean, average, multipliers[:])
}

func vectorOf(data []float64) blas64.Vector { return blas64.Vector{N: len(data), Data: data, Inc: 1} }

// smoothUpdate adds to the mean the weighted average of the noise, filtered.
func (c *Controller) smoothUpdate() {
	for channel, mean := range c.problem.Paper.Mean {
		update := c.solution.Mean[channel]
		floats.Sub(update, mean)
		for k := range mean {
			mean[k] += floats.Dot(c.paper.smoother.RawRowView(k), update)
		}
	}
}
