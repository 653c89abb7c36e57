package mppi

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/pimppi/pimppi/internal/planner/noise"
)

// paperSteps are those of the paper's planner and of its baselines.
type paperSteps struct {
	problem *Problem
	curves  Points
	rollout *Candidate
}

func (s *paperSteps) sampleNoise(m int) (points Points) {
	paper, key := s.problem.Paper, noise.NewKey(s.problem.Config.Seed, s.problem.Tick)
	for channel, spread := range ByChannel(s.problem.Config.Spread) {
		points[channel] = slices.Clone(paper.Mean[channel])
		if paper.Noise == nil {
			floats.AddScaled(points[channel], spread, key.White(m, channel, len(points[channel])))
		} else {
			floats.AddScaled(points[channel], spread, paper.Noise.Curve(nil, key.White(m, channel, paper.Noise.Size()), 0))
		}
	}
	return points
}

// project leaves a baseline's sample as it is: that is clipped to be flown, but averaged unclipped.
func (s *paperSteps) project(sample Points) Points {
	if s.problem.Paper.Projection == nil {
		return sample
	}
	return s.problem.Project(sample)
}

// updateStatistics returns the sum over the steps of meanᵀ·covariance⁻¹·(sample - mean), weighted.
// The paper does not subtract the mean, which costs every sample the same and so changes no weight.
func (s *paperSteps) updateStatistics(samples []Sample) func(*Points) float64 {
	config := s.problem.Config
	means, prices := s.problem.Paper.Mean, Points{}
	if s.problem.Paper.Projection != nil {
		means, prices = s.estimate(samples)
	} else {
		s.problem.BaselinePrices(&prices)
	}
	return func(sample *Points) (cost float64) {
		s.problem.Curves(&s.curves, sample)
		for channel, curve := range s.curves {
			for k, value := range curve {
				cost += config.Paper.ControlWeight * prices[channel][k] * (value - means[channel][k])
			}
		}
		return cost
	}
}

// estimate returns each step's mean over the samples, and its product with the inverse of their covariance.
func (s *paperSteps) estimate(samples []Sample) (means, prices Points) {
	curves := make([]Points, len(samples))
	for m := range samples {
		s.problem.Curves(&curves[m], &samples[m].Points)
	}
	values := mat.NewDense(len(samples), Channels, nil)
	for k := range s.problem.Task.Steps {
		values.Apply(func(m, channel int, _ float64) float64 { return curves[m][channel][k] }, values)
		mean, covariance := mat.NewVecDense(Channels, nil), mat.NewSymDense(Channels, nil)
		if len(samples) > 1 {
			stat.CovarianceMatrix(covariance, values, nil)
		}
		for channel := range Channels {
			mean.SetVec(channel, mat.Sum(values.ColView(channel))/float64(len(samples)))
			covariance.SetSym(channel, channel, covariance.At(channel, channel)*(1+noise.RidgeShare)+noise.RidgeFloor)
		}
		price := mat.NewVecDense(Channels, nil)
		_ = price.SolveVec(covariance, mean) // With the ridge it fails only on samples that are not finite, whose cost says so.
		for channel := range Channels {
			means[channel], prices[channel] = append(means[channel], mean.AtVec(channel)), append(prices[channel], price.AtVec(channel))
		}
	}
	return means, prices
}

func (s *paperSteps) rollOut(sample *Points) float64 {
	s.problem.Curves(&s.curves, sample)
	s.rollout.tryCurves(s.problem, &s.curves)
	return s.rollout.Costs.Total() + s.excessCost()
}

// excessCost is the penalty that MPPIwSGF-E puts on differences outside the bounds.
func (s *paperSteps) excessCost() (cost float64) {
	config, step := s.problem.Config, s.problem.Task.Step.Seconds()
	if s.problem.Paper.Projection != nil {
		return 0
	}
	for channel, bounds := range config.Limits.ByChannel() {
		value, rate := s.problem.Plan[channel].Value, s.problem.Plan[channel].Rates[0]
		for _, next := range s.curves[channel] {
			nextRate := (next - value) / step
			cost += config.Paper.RatePenalty*bounds.Rate.Excess(nextRate) + config.Paper.AccelerationPenalty*bounds.Acceleration.Excess((nextRate-rate)/step)
			value, rate = next, nextRate
		}
	}
	return cost
}

// PaperCost returns the cost of the coefficients of one of the paper's methods, without the control cost, which depends on the other samples.
func (p *Problem) PaperCost(coefficients *Points) float64 {
	return (&paperSteps{problem: p, rollout: new(Candidate)}).rollOut(coefficients)
}
