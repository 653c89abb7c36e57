package controller

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/internal/noise"
	"github.com/pimppi/pimppi/pkg/projection"
)

// Reference is the plain float64 backend. It is written for reading, and is the specification
// that the fast backends are tested against. The zero value is ready to use.
type Reference struct {
	shapes  [][noise.Modes]float64 // by control point
	solvers [Channels]*projection.ADMM
	ranges  [Channels][]projection.Range
	rollout candidate
}

// Name implements Backend.
func (*Reference) Name() string { return "reference" }

// Close implements Backend.
func (*Reference) Close() error { return nil }

// Solve is the paper's Algorithm 1, up to the last projection, which the controller makes.
func (r *Reference) Solve(problem *Problem, solution *Solution) error {
	if err := r.prepare(problem); err != nil {
		return err
	}
	samples := make([]Sample, problem.Config.Samples)
	for m := range samples {
		perturbed := r.sampleNoise(problem, m)
		projected := r.project(problem, perturbed)
		samples[m] = r.rollOut(problem, projected)
	}
	weights, best := computeWeights(samples, problem.Config.Temperature)
	solution.Mean = weightedAverage(samples, weights)
	solution.Best, solution.BestCost = samples[best].Points, samples[best].Cost
	solution.EffectiveSamples = 1 / floats.Dot(weights, weights)
	copy(solution.Samples, samples)
	return nil
}

func (r *Reference) prepare(problem *Problem) (err error) {
	r.shapes = make([][noise.Modes]float64, problem.Plan[0].Knots.Points-1)
	for point := range r.shapes {
		for mode := range noise.Modes {
			r.shapes[point][mode] = noise.Shape(mode, point, len(r.shapes))
		}
	}
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		rows, ranges := problem.Plan[channel].Constraints(bounds)
		r.ranges[channel] = ranges
		if r.solvers[channel], err = projection.NewADMM(rows, problem.Config.Penalty); err != nil {
			return err
		}
	}
	return nil
}

func (r *Reference) sampleNoise(problem *Problem, m int) (points Points) {
	key := noise.NewKey(problem.Config.Seed, problem.Tick)
	for channel, spread := range ByChannel(problem.Config.Spread) {
		amplitudes := key.Amplitudes(m, channel)
		points[channel] = problem.Plan[channel].FreePoints(make([]float64, 0, len(r.shapes)))
		for i := range points[channel] {
			points[channel][i] += spread * floats.Dot(amplitudes[:], r.shapes[i][:])
		}
	}
	return points
}

// project brings a sample near the bounds. The guard, in rollOut, brings it inside.
func (r *Reference) project(problem *Problem, points Points) Points {
	for channel, sample := range points {
		anchor := problem.Plan[channel].Anchor()
		floats.AddConst(-anchor, sample)
		x := slices.Clone(sample)
		for i := range x {
			x[i] = r.ranges[channel][i].Clamp(x[i])
		}
		r.solvers[channel].Project(x, sample, r.ranges[channel], problem.Config.Iterations)
		floats.AddConst(anchor, x)
		points[channel] = x
	}
	return points
}

func (r *Reference) rollOut(problem *Problem, points Points) Sample {
	r.rollout.try(problem, &points)
	for channel := range points {
		points[channel] = r.rollout.plan[channel].FreePoints(points[channel][:0])
	}
	cost := r.rollout.costs.Total()
	if math.IsNaN(cost) {
		cost = math.Inf(1)
	}
	return Sample{Points: points, Cost: cost}
}

// computeWeights returns weights that sum to 1, and the cheapest sample.
func computeWeights(samples []Sample, temperature float64) (weights []float64, best int) {
	for m := range samples {
		if samples[m].Cost < samples[best].Cost {
			best = m
		}
	}
	weights = make([]float64, len(samples))
	for m := range samples {
		weights[m] = math.Exp(-(samples[m].Cost - samples[best].Cost) / temperature)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights, best
}

func weightedAverage(samples []Sample, weights []float64) (mean Points) {
	mean.Resize(len(samples[0].Points[0]))
	for m, sample := range samples {
		for channel := range mean {
			floats.AddScaled(mean[channel], weights[m], sample.Points[channel])
		}
	}
	return mean
}
