package mppi

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/internal/planner/noise"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Spline is the default planner's Method, and the only one that keeps the limits exactly.
// Its plan is the problem's own, so it holds only work space. The zero value is ready.
type Spline struct {
	mean, other Candidate
	points      []float64
}

// TakeOver has nothing to do.
func (*Spline) TakeOver(*Problem, *Config) {}

// Size counts the free control points.
func (*Spline) Size(p *Problem) int { return p.Plan[0].Knots.Points - 1 }

// Shift is exact, since the knots are fixed in time.
func (s *Spline) Shift(p *Problem, elapsed time.Duration, flown rollout.Command, restart bool) {
	limits := p.Config.Limits.ByChannel()
	for channel, measured := range ByChannel(flown) {
		spline := &p.Plan[channel]
		if p.Tick == 0 {
			spline.Value = measured
		}
		spline.Advance(elapsed)
		if restart {
			// What was planned further on is still the best guess.
			s.points = spline.FreePoints(s.points[:0])
			spline.Value, spline.Rates[0] = measured, 0
			spline.Guard(s.points, limits[channel])
		}
	}
}

// Pose leaves the task as it is.
func (*Spline) Pose(*Problem, *rollout.World) {}

// SampleNoise adds cosine modes to the plan.
func (s *Spline) SampleNoise(p *Problem, samples []Sample) {
	key, shapes := noise.NewKey(p.Config.Seed, p.Tick), noise.Shapes(s.Size(p))
	for m := range samples {
		for channel, spread := range ByChannel(p.Config.Spread) {
			amplitudes, points := key.Amplitudes(m, channel), p.Plan[channel].FreePoints(make([]float64, 0, len(shapes)))
			for i := range points {
				points[i] += spread * floats.Dot(amplitudes[:], shapes[i][:])
			}
			samples[m].Points[channel] = points
		}
	}
}

// Project brings each sample near the bounds. The guard, in RollOut, brings it inside.
func (*Spline) Project(p *Problem, samples []Sample) error {
	for channel, bounds := range p.Config.Limits.ByChannel() {
		rows, ranges := p.Plan[channel].Constraints(bounds)
		solver, err := projection.NewADMM(rows, p.Config.Penalty)
		if err != nil {
			return err
		}
		for m := range samples {
			sample, anchor := samples[m].Points[channel], p.Plan[channel].Anchor()
			floats.AddConst(-anchor, sample)
			x := slices.Clone(sample)
			for i := range x {
				x[i] = ranges[i].Clamp(x[i])
			}
			solver.Project(x, sample, ranges, p.Config.Iterations)
			floats.AddConst(anchor, x)
			samples[m].Points[channel] = x
		}
	}
	return nil
}

// UpdateStatistics has nothing to do: the default planner has no control cost.
func (*Spline) UpdateStatistics(*Problem, []Sample) {}

// RollOut guards the points first.
func (s *Spline) RollOut(p *Problem, points *Points) float64 {
	s.other.Try(p, points)
	for channel := range points {
		points[channel] = s.other.plan[channel].FreePoints(points[channel][:0])
	}
	return s.other.Costs.Total()
}

// ProjectMean guards the mean once more, in float64.
func (s *Spline) ProjectMean(p *Problem, solution *Solution) *Candidate {
	chosen := s.choose(p, solution)
	for channel := range p.Plan {
		p.Plan[channel].Set(&chosen.plan[channel])
	}
	return chosen
}

func (s *Spline) choose(p *Problem, solution *Solution) *Candidate {
	mean, best := &s.mean, &s.other
	if solution == nil {
		mean.Try(p, nil)
		return mean
	}
	mean.Try(p, &solution.Mean)

	// Where the cost is convex, the mean is within this of the best sample. Beyond it, the mean
	// lies between two ways round something.
	allowance := p.Config.Temperature * math.Log(float64(p.Config.Samples))
	if mean.Costs.Total() <= solution.BestCost+allowance {
		return mean
	}
	best.Try(p, &solution.Best)
	if mean.Costs.Total() <= best.Costs.Total()+allowance {
		return mean
	}
	return best
}
