package paper

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/noise"
)

// A variance is raised by a share and by a floor before it is inverted: at the first step, all projected samples are alike.
const (
	RidgeShare = 1e-3
	RidgeFloor = 1e-6
)

// SampleNoise adds white noise to the mean, or polynomials with white coefficients.
func (r *Planner) SampleNoise(p *mppi.Problem, samples []mppi.Sample) {
	key := noise.NewKey(p.Config.Seed, p.Tick)
	for m := range samples {
		for channel, spread := range mppi.ByChannel(p.Config.Spread) {
			points := slices.Clone(r.Mean[channel])
			if r.Noise == nil {
				floats.AddScaled(points, spread, white(key, m, channel, len(points)))
			} else {
				floats.AddScaled(points, spread, r.Noise.Curve(nil, white(key, m, channel, r.Noise.Size()), 0))
			}
			samples[m].Points[channel] = points
		}
	}
}

// white returns a count of independent variables for one channel of a sample.
func white(key noise.Key, sample, channel, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = noise.Normal(key.Word(uint32(sample), uint32(channel*count+i)))
	}
	return values
}

// Project leaves a baseline's samples as they are: those are clipped to be flown, but averaged unclipped.
func (r *Planner) Project(p *mppi.Problem, samples []mppi.Sample) error {
	if r.Projection != nil {
		for m := range samples {
			samples[m].Points = r.Projected(samples[m].Points, Initial(p, &r.initial), p.Config.Iterations)
		}
	}
	return nil
}

// UpdateStatistics charges the sum over the steps of meanᵀ·covariance⁻¹·(sample - mean), weighted.
// The paper does not subtract the mean, which costs every sample the same and so changes no weight.
func (r *Planner) UpdateStatistics(p *mppi.Problem, samples []mppi.Sample) {
	means, gradients := r.Mean, mppi.Points{}
	if r.Projection != nil {
		means, gradients = r.estimate(p, samples)
	} else {
		r.BaselineGradients(p, &gradients)
	}
	for m := range samples {
		r.trace(p, &r.curves, &samples[m].Points)
		for channel, curve := range r.curves {
			for k, value := range curve {
				samples[m].Cost += r.ControlWeight * gradients[channel][k] * (value - means[channel][k])
			}
		}
	}
}

// BaselineGradients fills gradients with the mean over the noise's variance: a clipped method estimates neither from its samples.
func (r *Planner) BaselineGradients(p *mppi.Problem, gradients *mppi.Points) {
	gradients.Resize(r.Basis.Size())
	for channel, spread := range mppi.ByChannel(p.Config.Spread) {
		for i, mean := range r.Mean[channel] {
			gradients[channel][i] = mean / (spread*spread + RidgeFloor)
		}
	}
}

// estimate returns each step's mean over the samples, and its product with the inverse of their covariance.
func (r *Planner) estimate(p *mppi.Problem, samples []mppi.Sample) (means, gradients mppi.Points) {
	curves := make([]mppi.Points, len(samples))
	for m := range samples {
		r.trace(p, &curves[m], &samples[m].Points)
	}
	values := mat.NewDense(len(samples), mppi.Channels, nil)
	for k := range p.Task.Steps {
		values.Apply(func(m, channel int, _ float64) float64 { return curves[m][channel][k] }, values)
		mean, covariance := mat.NewVecDense(mppi.Channels, nil), mat.NewSymDense(mppi.Channels, nil)
		if len(samples) > 1 {
			stat.CovarianceMatrix(covariance, values, nil)
		}
		for channel := range mppi.Channels {
			mean.SetVec(channel, mat.Sum(values.ColView(channel))/float64(len(samples)))
			covariance.SetSym(channel, channel, covariance.At(channel, channel)*(1+RidgeShare)+RidgeFloor)
		}
		gradient := mat.NewVecDense(mppi.Channels, nil)
		_ = gradient.SolveVec(covariance, mean) // With the ridge it fails only on samples that are not finite, whose cost says so.
		for channel := range mppi.Channels {
			means[channel], gradients[channel] = append(means[channel], mean.AtVec(channel)), append(gradients[channel], gradient.AtVec(channel))
		}
	}
	return means, gradients
}

// RollOut leaves the coefficients as they are.
func (r *Planner) RollOut(p *mppi.Problem, coefficients *mppi.Points) float64 {
	r.trace(p, &r.curves, coefficients)
	r.fly(p, &r.curves)
	return r.flown.Costs.Total() + r.excessCost(p)
}

// excessCost is the penalty that MPPIwSGF-E puts on differences outside the bounds.
func (r *Planner) excessCost(p *mppi.Problem) (cost float64) {
	if r.Projection != nil {
		return 0
	}
	step := p.Task.Step.Seconds()
	for channel, bounds := range p.Config.Limits.ByChannel() {
		value, rate := p.Plan[channel].Value, p.Plan[channel].Rates[0]
		for _, next := range r.curves[channel] {
			nextRate := (next - value) / step
			cost += r.RatePenalty*bounds.Rate.Excess(nextRate) + r.AccelerationPenalty*bounds.Acceleration.Excess((nextRate-rate)/step)
			value, rate = next, nextRate
		}
	}
	return cost
}
