package mppi

import (
	"slices"

	"github.com/pimppi/pimppi/internal/planner/noise"
	"github.com/pimppi/pimppi/pkg/projection"
)

// PaperProblem is the plan of one of the paper's methods. Only Mean changes, so a backend may keep
// what it derives from the rest for as long as the pointer stays the same.
type PaperProblem struct {
	Mean       Points
	Basis      projection.Basis       // of Mean
	Noise      projection.Basis       // shapes the noise; nil: each coefficient has its own
	Projection *projection.FixedPoint // nil for a clipped method
}

// NewPaperProblem returns the plan for a valid configuration of one of the paper's methods. Its mean is 0.
func NewPaperProblem(config *Config) (*PaperProblem, error) {
	const order = 2
	p := &PaperProblem{Basis: projection.Waypoints(config.Steps, config.Step.Seconds(), order)}
	// As in the authors' code, the points reach to the very end of the horizon, so they lie a little more than a step apart.
	switch polynomials := projection.Bernstein(Degree, config.Steps, config.Horizon().Seconds(), order); config.Method {
	case Polynomial:
		p.Basis = polynomials
	case ClippedPolynomial:
		p.Noise = polynomials
	}
	p.Mean.Resize(p.Basis.Size())
	if !config.Method.Projects() {
		return p, nil
	}
	spec := config.Spec()
	var bounds [][]projection.Range
	for _, channel := range spec.Channels {
		bounds = append(bounds, channel.Bounds)
	}
	filter, err := projection.NewFilter(p.Basis, spec.Fixed, bounds...)
	if err == nil {
		p.Projection, err = projection.NewFixedPoint(filter, config.Penalty)
	}
	return p, err
}

// InitialOf returns a channel's value and rate, from which a projected curve starts.
func (p *Problem) InitialOf(channel int) []float64 {
	return []float64{p.Plan[channel].Value, p.Plan[channel].Rates[0]}
}

// Initial returns InitialOf each channel.
func (p *Problem) Initial() (initial [][]float64) {
	for channel := range p.Plan {
		initial = append(initial, p.InitialOf(channel))
	}
	return initial
}

// Project is the paper's π, from the configured start. It needs a method that projects.
func (p *Problem) Project(sample Points) (projected Points) {
	guesses, multipliers := make([][]float64, Channels), make([][]float64, Channels)
	if p.Config.Paper.Start.Learns() {
		guesses, multipliers = p.Config.Paper.Network.Guess(sample[:], p.Initial())
	} else {
		for channel := range sample {
			guesses[channel], multipliers[channel] = slices.Clone(sample[channel]), make([]float64, len(sample[channel]))
		}
	}
	copy(projected[:], guesses)
	p.projectFrom(&projected, &sample, multipliers)
	return projected
}

// projectFrom improves a guess and its multipliers in place. A direct start has no multipliers.
func (p *Problem) projectFrom(guess, sample *Points, multipliers [][]float64) {
	solver, config := p.Paper.Projection, p.Config
	for channel, x := range guess {
		initial := p.InitialOf(channel)
		switch config.Paper.Start {
		case ZeroStart:
			solver.FromZero(channel, x, sample[channel], initial, config.Iterations)
		case SampleStart, LearnedStart:
			solver.From(channel, x, multipliers[channel], sample[channel], initial, config.Iterations)
		case DirectStart:
			// The initial values fix the first two coefficients, so those need no guessing.
			x[0], x[1] = initial[0], initial[0]+initial[1]/p.Paper.Basis[1].At(0, 1)
		}
	}
}

// Curves fills curves with what the coefficients of one of the paper's methods command at the start of each step.
func (p *Problem) Curves(curves, coefficients *Points) {
	for channel, bounds := range p.Config.Limits.ByChannel() {
		if p.Config.Method == Polynomial {
			curves[channel] = p.Paper.Basis.Curve(curves[channel], coefficients[channel], 0)
			continue
		}
		curves[channel] = append(curves[channel][:0], coefficients[channel]...)
		if p.Paper.Projection == nil {
			for k, value := range curves[channel] {
				curves[channel][k] = bounds.Value.Clamp(value)
			}
		}
	}
}

// BaselinePrices fills prices with the mean over the noise's variance: a clipped method estimates neither from its samples.
func (p *Problem) BaselinePrices(prices *Points) {
	prices.Resize(p.Paper.Basis.Size())
	for channel, spread := range ByChannel(p.Config.Spread) {
		for i, mean := range p.Paper.Mean[channel] {
			prices[channel][i] = mean / (spread*spread + noise.RidgeFloor)
		}
	}
}
