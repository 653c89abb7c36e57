package backends

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/planner/mppi"
)

// selfTest has a backend plan one tick of the trial scene, and compares every sample with a trusted backend's.
func selfTest(candidate, trusted mppi.Backend) error {
	witness := &witness{Backend: trusted, candidate: candidate}
	tick, err := TrialTick(witness)
	if err == nil {
		err = tick()
	}
	if err != nil {
		return err
	}
	return witness.verdict
}

// witness is the trusted backend, and gives each of its problems to the candidate too.
type witness struct {
	mppi.Backend
	candidate mppi.Backend
	verdict   error
}

func (w *witness) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	if err := w.Backend.Solve(problem, solution); err != nil {
		return err
	}
	// So hot that many samples share the weight, and rounding does not move the mean.
	hot, config := *problem, *problem.Config
	hot.Config, config.Temperature = &config, solution.BestCost
	w.verdict = compare(&hot, w.candidate, w.Backend)
	return nil
}

func compare(problem *mppi.Problem, candidate, trusted mppi.Backend) error {
	count := problem.Config.Samples
	got, want := &mppi.Solution{Samples: make([]mppi.Sample, count)}, &mppi.Solution{Samples: make([]mppi.Sample, count)}
	if err := candidate.Solve(problem, got); err != nil {
		return err
	}
	if err := trusted.Solve(problem, want); err != nil {
		return err
	}
	mispriced := 0
	for m := range want.Samples {
		if !samePoints(problem, &got.Samples[m].Points, &want.Samples[m].Points) {
			return fmt.Errorf("sample %d is not the CPU's", m)
		}
		if !samePrice(got.Samples[m].Cost, want.Samples[m].Cost) {
			mispriced++
		}
	}
	// A few may graze something.
	if mispriced > count/100 {
		return fmt.Errorf("%d of %d costs are not the CPU's", mispriced, count)
	}
	if !samePoints(problem, &got.Mean, &want.Mean) {
		return fmt.Errorf("the mean of %d samples is not the CPU's", count)
	}
	return new(audit).check(problem, got)
}

func samePoints(problem *mppi.Problem, got, want *mppi.Points) bool {
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		for i, wanted := range want[channel] {
			if !(math.Abs(got[channel][i]-wanted) <= 1e-3*(bounds.Value.Max-bounds.Value.Min)) {
				return false
			}
		}
	}
	return true
}
