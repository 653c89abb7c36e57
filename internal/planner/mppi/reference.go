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
	solution.Average(samples, problem.Config.Temperature) // Lines 19 and 22.
	copy(solution.Samples, samples)
	return nil
}

// Average weights the samples by their costs, and fills all of a solution but its Samples.
func (s *Solution) Average(samples []Sample, temperature float64) {
	best := &samples[0]
	for m := range samples {
		if math.IsNaN(samples[m].Cost) {
			samples[m].Cost = math.Inf(1)
		}
		if samples[m].Cost < best.Cost {
			best = &samples[m]
		}
	}
	weights := make([]float64, len(samples))
	for m := range samples {
		weights[m] = math.Exp(-(samples[m].Cost - best.Cost) / temperature)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	s.Best, s.BestCost, s.EffectiveSamples = best.Points, best.Cost, 1/floats.Dot(weights, weights)
	for channel := range s.Mean {
		s.Mean[channel] = make([]float64, len(best.Points[channel]))
		for m := range samples {
			floats.AddScaled(s.Mean[channel], weights[m], samples[m].Points[channel])
		}
	}
}
