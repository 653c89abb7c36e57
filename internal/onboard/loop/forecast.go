package loop

import (
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/planner"
	"github.com/pimppi/pimppi/internal/planner/paper"
)

const (
	// The median of this many passes over the ticks that the system put aside.
	ticksRemembered = 15
	// What a tick does only once, in float64, is taken to cost at most as much as this many samples.
	overheadSamples = 256
)

// Forecast says how long a tick would take. It errs on the long side, and is 0 until a tick has planned.
type Forecast struct {
	Next time.Duration // with the samples that are shed now left out
	Full time.Duration // with every sample
}

// Slower reports whether a tick may take longer after a change.
func Slower(from, to *planner.Config) bool {
	return to.Samples > from.Samples || workOf(to).perSampleOver(workOf(from)) > 1
}

// work holds what the parts of a tick's time are in proportion to.
type work struct {
	samples   float64
	perSample [3]float64
}

func workOf(config *planner.Config) work {
	steps, horizon := float64(config.Steps), config.Horizon().Seconds()
	points := steps
	if config.Paper.Method == paper.Spline {
		points = 1 + horizon/config.KnotSpacing.Seconds()
	}
	reach := horizon * config.Limits.Airspeed.Value.Max // m; each step is held against the obstacles within it
	return work{float64(config.Samples), [...]float64{steps, steps * reach, points * float64(config.Iterations+1)}}
}

// perSampleOver goes by the part that grows most, since the parts' shares differ with the backend and the world.
func (w work) perSampleOver(known work) (growth float64) {
	for i, part := range w.perSample {
		growth = max(growth, part/known.perSample[i])
	}
	return growth
}

func (w work) over(known work) float64 {
	return w.perSampleOver(known) * max(w.samples/known.samples, (w.samples+overheadSamples)/(known.samples+overheadSamples))
}

// meter keeps each tick's time with the work that it really did, so that neither shed samples nor a recent change mislead it.
type meter struct{ ticks []measured }

type measured struct {
	work work
	took time.Duration
}

func (m *meter) observe(config planner.Config, took time.Duration) {
	if len(m.ticks) == ticksRemembered {
		m.ticks = slices.Delete(m.ticks, 0, 1)
	}
	m.ticks = append(m.ticks, measured{workOf(&config), took})
}

func (m *meter) expect(config planner.Config) time.Duration {
	if len(m.ticks) == 0 {
		return 0
	}
	wanted, seconds := workOf(&config), make([]float64, len(m.ticks))
	for i, tick := range m.ticks {
		seconds[i] = tick.took.Seconds() * wanted.over(tick.work)
	}
	slices.Sort(seconds)
	const longest = 1e9 // s; more would overflow a Duration
	return time.Duration(min(seconds[len(seconds)/2], longest) * float64(time.Second))
}
