// Package paper has the paper's own planner and its baselines, as an mppi.Method. They keep the limits only roughly, and are for study.
package paper

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
)

// Planner is the mppi.Method. Of what it exports, only Mean changes, so a backend may keep
// what it derives from the rest for as long as the pointer stays the same.
type Planner struct {
	Config
	Mean       mppi.Points
	Basis      projection.Basis       // of Mean
	Noise      projection.Basis       // shapes the noise; nil: each coefficient has its own
	Projection *projection.FixedPoint // nil for a clipped method

	plan     mppi.Points // the curves of the last mean
	smoother *mat.Dense  // of a clipped method's update
	refitter *mat.Dense  // of the Polynomial method's mean

	// Work space.
	curves, values, multipliers, initial mppi.Points
	flown                                mppi.Candidate
}

// New returns the planner for valid settings. Its mean is 0.
func New(config Config, tick *mppi.Config) (r *Planner, err error) {
	const order = 2
	r = &Planner{
		Config: config, Basis: projection.Waypoints(tick.Steps, tick.Step.Seconds(), order),
		smoother: newSmoother(config.Smoothing, config.Window, tick.Steps),
	}
	// As in the authors' code, the points reach to the very end of the horizon, so they lie a little more than a step apart.
	switch polynomials := projection.Bernstein(Degree, tick.Steps, tick.Horizon().Seconds(), order); config.Method {
	case Polynomial:
		r.Basis = polynomials
		r.refitter, err = newRefitter(polynomials[0])
	case ClippedPolynomial:
		r.Noise = polynomials
	}
	r.Mean.Resize(r.Basis.Size())
	if err != nil || !config.Method.Projects() {
		return r, err
	}
	spec := Spec(tick)
	var bounds [][]projection.Range
	for _, channel := range spec.Channels {
		bounds = append(bounds, channel.Bounds)
	}
	filter, err := projection.NewFilter(r.Basis, spec.Fixed, bounds...)
	if err == nil {
		r.Projection, err = projection.NewFixedPoint(filter, tick.Penalty)
	}
	return r, err
}

// Size counts the coefficients.
func (r *Planner) Size(*mppi.Problem) int { return r.Basis.Size() }

// Initial returns each channel's value and rate, from which a projected curve starts. It reuses old.
func Initial(p *mppi.Problem, old *mppi.Points) [][]float64 {
	for channel, plan := range p.Plan {
		old[channel] = append(old[channel][:0], plan.Value, plan.Rates[0])
	}
	return old[:]
}

// Projected is the paper's π, from the configured start. It needs a method that projects.
func (r *Planner) Projected(sample mppi.Points, initial [][]float64, iterations int) (projected mppi.Points) {
	guesses, multipliers := make([][]float64, mppi.Channels), make([][]float64, mppi.Channels)
	if r.Start.Learns() {
		guesses, multipliers = r.Network.Guess(sample[:], initial)
	} else {
		for channel := range sample {
			guesses[channel], multipliers[channel] = slices.Clone(sample[channel]), make([]float64, len(sample[channel]))
		}
	}
	copy(projected[:], guesses)
	r.projectFrom(&projected, &sample, multipliers, initial, iterations)
	return projected
}

// projectFrom improves a guess and its multipliers in place. A direct start has no multipliers.
func (r *Planner) projectFrom(guess, sample *mppi.Points, multipliers, initial [][]float64, iterations int) {
	for channel, x := range guess {
		switch from := initial[channel]; r.Start {
		case ZeroStart:
			r.Projection.FromZero(channel, x, sample[channel], from, iterations)
		case SampleStart, LearnedStart:
			r.Projection.From(channel, x, multipliers[channel], sample[channel], from, iterations)
		case DirectStart:
			// The initial values fix the first two coefficients, so those need no guessing.
			x[0], x[1] = from[0], from[0]+from[1]/r.Basis[1].At(0, 1)
		}
	}
}

// trace fills curves with what coefficients command at the start of each step.
func (r *Planner) trace(p *mppi.Problem, curves, coefficients *mppi.Points) {
	for channel, bounds := range p.Config.Limits.ByChannel() {
		if r.Method == Polynomial {
			curves[channel] = r.Basis.Curve(curves[channel], coefficients[channel], 0)
			continue
		}
		curves[channel] = append(curves[channel][:0], coefficients[channel]...)
		if r.Projection == nil {
			for k, value := range curves[channel] {
				curves[channel][k] = bounds.Value.Clamp(value)
			}
		}
	}
}

// fly rolls out curves, and leaves their commands in values.
func (r *Planner) fly(p *mppi.Problem, curves *mppi.Points) {
	r.values.Resize(p.Task.Steps + 1)
	for channel, domain := range Domain(p.Config) {
		for k := range r.values[channel] {
			r.values[channel][k] = domain.Clamp(curves[channel][min(k, p.Task.Steps-1)])
		}
	}
	commands, track := r.flown.Prepare(&r.values)
	r.flown.Costs = roll(&p.Task, commands, track)
}
