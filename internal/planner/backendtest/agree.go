package backendtest

import (
	"math"
	"testing"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/pkg/controller"
)

// Solve returns a backend's solution with every sample in it.
func Solve(tb testing.TB, backend mppi.Backend, problem *mppi.Problem) *mppi.Solution {
	tb.Helper()
	solution := &mppi.Solution{Samples: make([]mppi.Sample, problem.Config.Samples)}
	if err := backend.Solve(problem, solution); err != nil {
		tb.Fatalf("%s: %v", backend.Name(), err)
	}
	return solution
}

// Agree fails the test unless each backend's samples, costs and average are those of the reference, to float32 precision.
func Agree(tb testing.TB, problem *mppi.Problem, backends ...controller.Backend) {
	tb.Helper()
	want := Solve(tb, &mppi.Reference{}, problem)
	tolerances := costTolerances(tb, problem, want)
	for _, backend := range backends {
		got := Solve(tb, backend, problem)
		for m, wanted := range want.Samples {
			sample := got.Samples[m]
			if gap := problem.Gap(&sample.Points, &wanted.Points); !(gap <= precision(problem)) {
				tb.Fatalf("%s: sample %d is %.2g of its range from the reference:\n got %v\nwant %v", backend.Name(), m, gap, sample.Points, wanted.Points)
			}
			if gap := math.Abs(sample.Cost - wanted.Cost); !(gap <= tolerances[m]) {
				tb.Fatalf("%s: sample %d costs %.9g, and %.9g in the reference; they may differ by %.3g", backend.Name(), m, sample.Cost, wanted.Cost, tolerances[m])
			}
		}
		checkAverage(tb, problem, got)
	}
}

// precision is what float32 keeps of a sample. The paper's samples are several ranges wide, and the condition
// numbers of its system for waypoints and of its covariances reach 1e4.
func precision(problem *mppi.Problem) float64 {
	if method, ok := problem.Method.(*paper.Planner); ok && method.Projection != nil {
		return 1e-3
	}
	return 1e-4
}

// costTolerances allows each sample the change of cost that comes from flying 5 mm off, along each axis.
// A fixed share of the cost would not do: where a track grazes something, a millimetre can double it.
func costTolerances(tb testing.TB, problem *mppi.Problem, want *mppi.Solution) []float64 {
	tb.Helper()
	const shift = 0.005 // m
	tolerances := make([]float64, len(want.Samples))
	for m, sample := range want.Samples {
		tolerances[m] = precision(problem) * math.Abs(sample.Cost)
	}
	for axis := range 3 {
		moved := *problem
		position := &moved.Task.Start.Position
		*[]*float64{&position.North, &position.East, &position.Down}[axis] += shift
		for m, sample := range Solve(tb, &mppi.Reference{}, &moved).Samples {
			tolerances[m] += math.Abs(sample.Cost - want.Samples[m].Cost)
		}
	}
	return tolerances
}

// checkAverage weights the backend's own costs: in float32 they are too coarse to give the reference's weights.
func checkAverage(tb testing.TB, problem *mppi.Problem, got *mppi.Solution) {
	tb.Helper()
	var want mppi.Solution
	want.Average(got.Samples, problem.Config.Temperature)
	if got.BestCost != want.BestCost || problem.Gap(&got.Best, &want.Best) != 0 {
		tb.Fatalf("the best sample costs %g, but the backend chose one of %g", want.BestCost, got.BestCost)
	}
	if gap := problem.Gap(&got.Mean, &want.Mean); !(gap <= 1e-5) {
		tb.Fatalf("the mean is %.2g of its range from the weighted samples:\n got %v\nwant %v", gap, got.Mean, want.Mean)
	}
	if !(math.Abs(got.EffectiveSamples-want.EffectiveSamples) <= 1e-4*want.EffectiveSamples) {
		tb.Fatalf("%g effective samples, want %g", got.EffectiveSamples, want.EffectiveSamples)
	}
}
