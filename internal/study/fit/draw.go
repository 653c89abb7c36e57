package fit

import (
	"math"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/study/figure"
)

// draw shows the stretch in which the demand moves most. Each line is shifted to the mean of the flown one.
func (s subject) draw(inUse, fitted response) figure.Figure {
	const shown = 20 // s
	var sum, most float64
	var stretch []change
	moved := func(c change) float64 { return math.Abs(s.wanted.at(c.to) - s.wanted.at(c.from)) }
	first := 0
	for i, c := range s.changes {
		for sum += moved(c); c.to-s.changes[first].to > shown; first++ {
			sum -= moved(s.changes[first])
		}
		if sum >= most {
			most, stretch = sum, s.changes[first:i+1]
		}
	}
	line := func(name string, value func(time float64) float64) figure.Line {
		points, offset := make(plotter.XYs, len(stretch)), 0.0
		for i, c := range stretch {
			points[i] = plotter.XY{X: c.to, Y: value(c.to)}
			offset += (s.flown.latest(c.to) - points[i].Y) / float64(len(stretch))
		}
		for i := range points {
			points[i].Y += offset
		}
		return figure.Line{Name: name, Points: points}
	}
	model := func(r response) func(float64) float64 {
		predicted, multiples := s.wanted.lagged(r.lag), regress(s.unexplained(r))
		return func(time float64) float64 {
			return predicted(time-r.delay) - observation{factors: s.others(time)}.residual(multiples)
		}
	}
	return figure.Figure{Title: strings.ToUpper(s.noun[:1]) + s.noun[1:], Across: "s", Up: s.unit, Lines: []figure.Line{
		line("demand", s.wanted.at), line("model in use", model(inUse)), line("fitted model", model(fitted)), {}, line("flown", s.flown.latest),
	}}
}

func drawTurns(times []float64, turns []observation, inUse, fitted float64) figure.Figure {
	const shown = 60
	lines := []figure.Line{{}, {Name: "model in use"}, {Name: "fitted model"}, {}, {Name: "flown"}}
	for i, turn := range turns[:min(len(turns), shown)] {
		for line, rate := range map[int]float64{1: inUse * turn.factors[0], 2: fitted * turn.factors[0], 4: turn.value} {
			lines[line].Points = append(lines[line].Points, plotter.XY{X: times[i], Y: rate})
		}
	}
	return figure.Figure{Title: "Turn rate, in the first turns", Across: "s", Up: "rad/s", Lines: lines}
}

func drawClimb(efforts []effort, stops ...Estimate) figure.Figure {
	chart := figure.Figure{Title: "Climb, and what was fitted for full throttle and idle", Across: "s", Up: "sin(pitch) + airspeed'/g", Lines: make([]figure.Line, 5)}
	flown := &chart.Lines[4]
	flown.Name = "flown"
	for _, e := range efforts {
		flown.Points = append(flown.Points, plotter.XY{X: e.start, Y: e.climb})
	}
	for _, e := range stops {
		if e.Told {
			chart.Bounds = append(chart.Bounds, e.Value)
		}
	}
	return chart
}
