package report

import (
	"math"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/pkg/projection"
)

// These bound the size of a report, however long the flight.
const (
	mostBuckets     = 1000
	mostFrames      = 600
	mostTrackPoints = 10_000
)

// series is a quantity over time. It keeps the least and the greatest value of each bucket, so that no spike is lost.
type series struct {
	buckets []bucket
	merges  int // a full bucket holds 2 to this power of values
	filled  int // values in the last
}

type bucket struct {
	low, high plotter.XY
	known     bool // it has a finite value
	gap       bool // it has one that is not
}

func (b bucket) join(other bucket) bucket {
	if other.known && (!b.known || other.low.Y < b.low.Y) {
		b.low = other.low
	}
	if other.known && (!b.known || other.high.Y >= b.high.Y) {
		b.high = other.high
	}
	b.known, b.gap = b.known || other.known, b.gap || other.gap
	return b
}

func (s *series) add(seconds, value float64) {
	if len(s.buckets) == 0 || s.filled == 1<<s.merges {
		if len(s.buckets) == mostBuckets {
			for i := range mostBuckets / 2 {
				s.buckets[i] = s.buckets[2*i].join(s.buckets[2*i+1])
			}
			s.buckets, s.merges = s.buckets[:mostBuckets/2], s.merges+1
		}
		s.buckets, s.filled = append(s.buckets, bucket{}), 0
	}
	point, known, last := plotter.XY{X: seconds, Y: value}, math.Abs(value) < 1e30, &s.buckets[len(s.buckets)-1]
	*last, s.filled = last.join(bucket{point, point, known, !known}), s.filled+1
}

// lines returns the pieces between the gaps.
func (s *series) lines() (lines []plotter.XYs) {
	broken := true
	for _, b := range s.buckets {
		if b.known && broken {
			lines = append(lines, nil)
		}
		if broken = b.gap; !b.known {
			continue
		}
		line := &lines[len(lines)-1]
		switch {
		case b.low == b.high:
			*line = append(*line, b.low)
		case b.low.X < b.high.X:
			*line = append(*line, b.low, b.high)
		default:
			*line = append(*line, b.high, b.low)
		}
	}
	return lines
}

// thinned keeps items evenly in time, and every second one whenever it is full.
type thinned[T any] struct {
	items     []T
	times     []float64
	last, gap float64 // s
}

func (t *thinned[T]) due(seconds float64) bool { return len(t.items) == 0 || seconds >= t.last+t.gap }

func (t *thinned[T]) add(seconds float64, item T, most int) {
	if len(t.items) == most {
		for i := range most / 2 {
			t.items[i], t.times[i] = t.items[2*i], t.times[2*i]
		}
		// A little under the new spacing, so that rounding skips no tick.
		t.items, t.times, t.gap = t.items[:most/2], t.times[:most/2], 0.999*(seconds-t.times[0])/float64(most/2)
	}
	t.items, t.times, t.last = append(t.items, item), append(t.times, seconds), seconds
}

// commandLog is one command, by order: its value, its rate and its acceleration.
type commandLog struct {
	orders          [3]boundedSeries
	flown, recorded series

	steered int // how many of the last ticks were ours in a row
	clocks  [2]time.Duration
	lower   [2]float64 // the last value and rate
}

type boundedSeries struct {
	value, low, high series
	excess           float64 // the most by which a value lay outside its bounds
}

// add takes divided differences, as sim.Trace does. They mean nothing while someone else is flying.
func (c *commandLog) add(m *moment, channel int) {
	nan := math.NaN()
	flown, recorded, values := nan, nan, [3]float64{nan, nan, nan}
	if m.state != nil && m.hasFlown {
		flown = mppi.ByChannel(m.state.Flown)[channel]
	}
	if m.recorded != nil {
		recorded = mppi.ByChannel(*m.recorded)[channel]
	}
	steering := m.output.HasSetpoint && m.output.Status.State != guidance.Standby
	if !steering || m.clock <= c.clocks[0] {
		c.steered = 0
	}
	if steering {
		values[0] = mppi.ByChannel(m.output.Setpoint.Command)[channel]
		for order := 1; order <= min(c.steered, 2); order++ {
			values[order] = float64(order) * (values[order-1] - c.lower[order-1]) / (m.clock - c.clocks[order-1]).Seconds()
		}
		c.steered, c.clocks, c.lower = c.steered+1, [2]time.Duration{m.clock, c.clocks[0]}, [2]float64(values[:2])
	}
	c.flown.add(m.seconds, flown)
	c.recorded.add(m.seconds, recorded)
	for order, bounds := range judge.ByOrder(m.output.Setpoint.Limits.ByChannel()[channel]) {
		s := &c.orders[order]
		if excess := bounds.Excess(values[order]); excess > s.excess {
			s.excess = excess
		}
		if !m.output.HasSetpoint {
			bounds = projection.Range{Min: nan, Max: nan}
		}
		s.value.add(m.seconds, values[order])
		s.low.add(m.seconds, bounds.Min)
		s.high.add(m.seconds, bounds.Max)
	}
}
