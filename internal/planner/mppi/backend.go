package mppi

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Backend runs the part of a tick that is done for every sample. One controller uses it at a time.
type Backend interface {
	// Name says what does the work, such as "reference" or "cpu (avx2)".
	Name() string
	// Solve samples, projects, rolls out, weights and averages. It keeps neither argument.
	Solve(problem *Problem, solution *Solution) error
	// Close frees the backend's threads and memory.
	Close() error
}

// Problem is one tick's work for a backend.
type Problem struct {
	Config *Config
	Tick   uint64                      // with Config.Seed, it keys the noise
	Plan   [Channels]projection.Spline // last tick's plan, advanced to now; all three share their knots
	Task   cost.Task
	Method Method // any but Spline holds its own plan, and Plan is then only the command and rate of this instant
}

// OnSpline reports whether the method is the default planner's, whose samples keep the limits.
func (p *Problem) OnSpline() bool {
	_, is := p.Method.(*Spline)
	return is
}

// Command returns what the plan commands now, and its rates. No sample can change them.
func (p *Problem) Command() (value, rate rollout.Command) {
	airspeed, roll, pitch := &p.Plan[0], &p.Plan[1], &p.Plan[2]
	return rollout.Command{Airspeed: airspeed.Value, Roll: roll.Value, Pitch: pitch.Value},
		rollout.Command{Airspeed: airspeed.Rates[0], Roll: roll.Rates[0], Pitch: pitch.Rates[0]}
}

// Gap returns the largest difference between two plans, as a share of its channel's range.
func (p *Problem) Gap(a, b *Points) (gap float64) {
	for channel, bounds := range p.Config.Limits.ByChannel() {
		for i := range b[channel] {
			gap = max(gap, math.Abs(a[channel][i]-b[channel][i])/(bounds.Value.Max-bounds.Value.Min))
		}
	}
	return gap
}

// Points holds the free control points of each channel, or another method's coefficients.
type Points [Channels][]float64

// Resize gives each channel a length, reusing its memory.
func (p *Points) Resize(length int) {
	for channel := range p {
		p[channel] = slices.Grow(p[channel][:0], length)[:length]
	}
}

// Solution is a backend's answer. The caller passes the same one each tick, so that its memory is reused.
type Solution struct {
	Mean     Points  // the weighted mean of the projected samples
	Best     Points  // the cheapest of them
	BestCost float64 // +Inf if no sample had a finite cost
	// EffectiveSamples is (Σw)²/Σw²: 1 when one sample has all the weight.
	EffectiveSamples float64
	// Samples is for tests and pictures. A backend fills as many as the caller put here, starting from sample 0.
	Samples []Sample
}

// Sample is one projected sample and its cost.
type Sample struct {
	Points Points
	Cost   float64
}
