//go:build cgo

package bench

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/planner/kernel"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
)

// stageTimer solves a flight's problems again on one thread, a stage at a time.
type stageTimer struct {
	flight   *flight
	build    kernel.Build
	job      kernel.Job
	scratch  []float32
	solution mppi.Solution

	pack, average stopwatch
	explore       [kernel.Rollout + 1]stopwatch
	peaks         []float64 // GFLOP/s
}

// newStageTimer returns nil unless the flight's backend is a build of the kernel.
func newStageTimer(f *flight) *stageTimer {
	builds := kernel.Builds()
	if i := slices.IndexFunc(builds, func(build kernel.Build) bool { return build.Name == f.Backend }); i >= 0 {
		return &stageTimer{flight: f, build: builds[i]}
	}
	return nil
}

func (s *stageTimer) prepare() error {
	began := time.Now()
	problem := s.flight.backend.problem
	if err := s.job.Pack(problem, s.build.Lanes(), problem.Config.Samples); err != nil {
		return err
	}
	s.pack.add(time.Since(began))
	s.scratch = s.build.Scratch(s.scratch, &s.job)
	return nil
}

// exploreUntil runs the very code that flies, so a stage costs the difference between two calls.
func (s *stageTimer) exploreUntil(stage kernel.Stage) {
	leastCost := float32(math.Inf(1))
	s.build.Explore(&s.job, 0, s.job.Tiles(), stage, &leastCost, s.scratch)
}

// turn follows the flight's own, and goes on from where that ended.
func (s *stageTimer) turn(_ int, share time.Duration) error {
	if s.flight.Backend != "plain" {
		began := time.Now()
		operations := s.build.MultiplyAdd()
		s.peaks = append(s.peaks, operations/float64(time.Since(began).Nanoseconds()))
	}
	return repeat(share, func() error {
		if err := errors.Join(s.flight.tick(unwatched), s.prepare()); err != nil {
			return err
		}
		var earlier time.Duration
		for stage := range s.explore {
			began := time.Now()
			s.exploreUntil(kernel.Stage(stage))
			took := time.Since(began)
			s.explore[stage].add(max(took-earlier, 0))
			earlier = took
		}
		began := time.Now()
		s.build.Average(&s.job, s.scratch)
		s.job.Unpack(&s.solution)
		s.average.add(time.Since(began))
		return nil
	})
}

func (s *stageTimer) result() Stages {
	tick := s.flight.result()
	stages := Stages{
		Case: tick.Case, Pack: s.pack.timing().Median, Sample: s.explore[kernel.Sampling].timing().Median,
		Project: s.explore[kernel.Projection].timing().Median, RollOut: s.explore[kernel.Rollout].timing().Median,
		Average: s.average.timing().Median, Guidance: tick.Median - tick.Solve,
	}
	if len(s.peaks) > 0 {
		stages.Peak = slices.Max(s.peaks)
	}
	problem := s.flight.backend.problem
	if method, ok := problem.Method.(*paper.Planner); ok && method.Method == paper.Polynomial && stages.Project > 0 {
		stages.DenseRate = denseOperations(problem.Config) / (1e6 * stages.Project)
	}
	return stages
}

// denseOperations counts the paper's projection with its matrices taken as dense: in each iteration,
// a product with the rows, one with their transpose, and a solve. A row counts once for both its bounds.
func denseOperations(config *mppi.Config) float64 {
	const terms, orders = paper.Degree + 1, 3
	perIteration := 2 * (2*orders*config.Steps*terms + terms*terms)
	return float64(config.Samples*mppi.Channels) * float64(config.Iterations*perIteration)
}

// projections returns the quadratic programs of the flight's last tick, and the kernel's answers to them.
func (s *stageTimer) projections() ([]program, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	problem := s.flight.backend.problem
	after := func(stage kernel.Stage) []mppi.Sample {
		samples := make([]mppi.Sample, problem.Config.Samples)
		s.exploreUntil(stage)
		s.job.Unpack(&mppi.Solution{Samples: samples})
		return samples
	}
	return newPrograms(problem, after(kernel.Sampling), after(kernel.Projection)), nil
}
