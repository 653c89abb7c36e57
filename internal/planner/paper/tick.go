package paper

import (
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// TakeOver keeps the plan of the same method, and otherwise goes on from the last command and its rate.
func (r *Planner) TakeOver(p *mppi.Problem, config *mppi.Config) {
	if last, ok := p.Method.(*Planner); ok && last.Method == r.Method && config.Steps == p.Config.Steps && config.Step == p.Config.Step {
		r.plan, r.Mean = last.plan, last.Mean
		return
	}
	for channel, plan := range p.Plan {
		r.ramp(channel, plan.Value, plan.Rates[0], config)
	}
}

// ramp makes a curve that keeps a rate for two steps, and is then steady.
func (r *Planner) ramp(channel int, value, rate float64, config *mppi.Config) {
	r.plan[channel] = r.plan[channel][:0]
	for k := range config.Steps {
		r.plan[channel] = append(r.plan[channel], value+rate*float64(min(k, 2))*config.Step.Seconds())
	}
}

// Shift moves the start along the last curves. A step after the last tick, it is their second point.
func (r *Planner) Shift(p *mppi.Problem, elapsed time.Duration, flown rollout.Command, restart bool) {
	steps := min(elapsed.Seconds()/p.Config.Step.Seconds(), MaxSteps)
	whole, share := int(steps), steps-float64(int(steps))
	for channel, domain := range Domain(p.Config) {
		if restart {
			r.ramp(channel, mppi.ByChannel(flown)[channel], 0, p.Config)
		}
		curve := r.plan[channel]
		for k := range curve {
			from, to := curve[min(k+whole, len(curve)-1)], curve[min(k+whole+1, len(curve)-1)]
			curve[k] = domain.Clamp(from + (to-from)*share)
		}
		if r.Method != Polynomial { // A polynomial cannot be shifted, and the paper leaves it where it is.
			copy(r.Mean[channel], curve)
		}
	}
	command(p, &r.plan)
}

// command commands each curve's first point, at the rate that leads to its second.
func command(p *mppi.Problem, curves *mppi.Points) {
	for channel, curve := range curves {
		plan := &p.Plan[channel]
		clear(plan.Rates)
		plan.Value, plan.Rates[0] = curve[0], (curve[1]-curve[0])/p.Config.Step.Seconds()
	}
}

// Pose aims at the goal itself, however far off. It keeps every obstacle, since samples may go further than the limits allow.
func (*Planner) Pose(p *mppi.Problem, world *rollout.World) {
	p.Task.World.Obstacles = append(p.Task.World.Obstacles[:0], world.Obstacles...)
	for k, target := range p.Task.Targets {
		if target.Orbit > 0 {
			p.Task.Targets[k] = cost.Target{Position: world.Goal}
		}
	}
}

// ProjectMean smooths a baseline's update instead.
func (r *Planner) ProjectMean(p *mppi.Problem, solution *mppi.Solution) *mppi.Candidate {
	if solution != nil {
		if r.Projection != nil {
			r.projectAverage(p, &solution.Mean)
		} else {
			r.smoothUpdate(&solution.Mean)
		}
		r.trace(p, &r.plan, &r.Mean)
	}
	r.fly(p, &r.plan)
	command(p, &r.values)
	return &r.flown
}

// projectAverage needs no network: a mean of projected samples is its own best guess, and a network knows only noisy ones.
func (r *Planner) projectAverage(p *mppi.Problem, average *mppi.Points) {
	r.multipliers.Resize(r.Basis.Size())
	for channel, mean := range r.Mean {
		if r.refitter != nil {
			blas64.Gemv(blas.NoTrans, 1, r.refitter.RawMatrix(), vectorOf(average[channel]), 0, vectorOf(mean))
			copy(average[channel], mean)
		}
		copy(mean, average[channel])
		clear(r.multipliers[channel])
	}
	r.projectFrom(&r.Mean, average, r.multipliers[:], Initial(p, &r.initial), p.Config.Iterations)
}

func vectorOf(data []float64) blas64.Vector { return blas64.Vector{N: len(data), Data: data, Inc: 1} }

// smoothUpdate adds to the mean the weighted average of the noise, filtered.
func (r *Planner) smoothUpdate(average *mppi.Points) {
	for channel, mean := range r.Mean {
		floats.Sub(average[channel], mean)
		for k := range mean {
			mean[k] += floats.Dot(r.smoother.RawRowView(k), average[channel])
		}
	}
}
