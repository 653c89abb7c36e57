package mppi

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Reference is the plain float64 backend. It is written for reading, and is the specification
// that the fast backends are tested against. The zero value is ready to use.
type Reference struct{}

// Name implements Backend.
func (*Reference) Name() string { return "reference" }

// Close implements Backend.
func (*Reference) Close() error { return nil }

// Solve is the paper's Algorithm 1, up to the last projection, which the controller makes.
func (*Reference) Solve(problem *Problem, solution *Solution) error {
	method, samples := problem.Method, make([]Sample, problem.Config.Samples)
	method.SampleNoise(problem, samples)                     // Lines 3 and 4.
	if err := method.Project(problem, samples); err != nil { // Line 7.
		return err
	}
	method.UpdateStatistics(problem, samples) // Lines 10 and 11.
	for m := range samples {
		samples[m].Cost += method.RollOut(problem, &samples[m].Points) // Lines 16 and 18.
	}
	weights, best := computeWeights(samples, problem.Config.Temperature) // Line 19.
	solution.Mean = weightedAverage(samples, weights)                    // Line 22.
	solution.Best, solution.BestCost = samples[best].Points, samples[best].Cost
	solution.EffectiveSamples = 1 / floats.Dot(weights, weights)
	copy(solution.Samples, samples)
	return nil
}

// computeWeights returns weights that sum to 1, and the cheapest sample.
func computeWeights(samples []Sample, temperature float64) (weights []float64, best int) {
	for m := range samples {
		if math.IsNaN(samples[m].Cost) {
			samples[m].Cost = math.Inf(1)
		}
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
