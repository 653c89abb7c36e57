package mppi

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/internal/planner/noise"
	"github.com/pimppi/pimppi/pkg/projection"
)

// splineSteps are the default planner's.
type splineSteps struct {
	problem *Problem
	shapes  [][noise.Modes]float64 // by control point
	solvers [Channels]*projection.ADMM
	ranges  [Channels][]projection.Range
	rollout *Candidate
}

func newSplineSteps(problem *Problem, rollout *Candidate) (s *splineSteps, err error) {
	s = &splineSteps{problem: problem, rollout: rollout, shapes: make([][noise.Modes]float64, problem.Plan[0].Knots.Points-1)}
	for point := range s.shapes {
		for mode := range noise.Modes {
			s.shapes[point][mode] = noise.Shape(mode, point, len(s.shapes))
		}
	}
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		rows, ranges := problem.Plan[channel].Constraints(bounds)
		s.ranges[channel] = ranges
		if s.solvers[channel], err = projection.NewADMM(rows, problem.Config.Penalty); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *splineSteps) sampleNoise(m int) (points Points) {
	key := noise.NewKey(s.problem.Config.Seed, s.problem.Tick)
	for channel, spread := range ByChannel(s.problem.Config.Spread) {
		amplitudes := key.Amplitudes(m, channel)
		points[channel] = s.problem.Plan[channel].FreePoints(make([]float64, 0, len(s.shapes)))
		for i := range points[channel] {
			points[channel][i] += spread * floats.Dot(amplitudes[:], s.shapes[i][:])
		}
	}
	return points
}

// project brings a sample near the bounds. The guard, in rollOut, brings it inside.
func (s *splineSteps) project(points Points) Points {
	for channel, sample := range points {
		anchor := s.problem.Plan[channel].Anchor()
		floats.AddConst(-anchor, sample)
		x := slices.Clone(sample)
		for i := range x {
			x[i] = s.ranges[channel][i].Clamp(x[i])
		}
		s.solvers[channel].Project(x, sample, s.ranges[channel], s.problem.Config.Iterations)
		floats.AddConst(anchor, x)
		points[channel] = x
	}
	return points
}

// updateStatistics has nothing to do: the default planner has no control cost.
func (*splineSteps) updateStatistics([]Sample) func(*Points) float64 {
	return func(*Points) float64 { return 0 }
}

func (s *splineSteps) rollOut(points *Points) float64 {
	s.rollout.Try(s.problem, points)
	for channel := range points {
		points[channel] = s.rollout.plan[channel].FreePoints(points[channel][:0])
	}
	return s.rollout.Costs.Total()
}
