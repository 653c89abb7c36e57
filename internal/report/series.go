package report

import (
	"html/template"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/pkg/projection"
)

// mostBuckets bounds the size of a chart over time, however long the flight.
const mostBuckets = 1000

func drawCommand(series sim.Series, bounds projection.Range, duration float64) (template.HTML, error) {
	c := newChart(pageWidth/3, 140, "time, s", "")
	c.grid()
	c.level(bounds.Min, duration, boundRed)
	c.level(bounds.Max, duration, boundRed)
	c.series(series)
	c.show(projection.Range{Max: duration}, padded(projection.Range{Min: c.Y.Min, Max: c.Y.Max}, 0.01, 0.08))
	return c.svg()
}

func drawHeight(scenario *sim.Scenario, trace sim.Trace) (template.HTML, error) {
	var heights sim.Series
	for _, tick := range trace {
		at := tick.State.Position
		height := -at.Down
		if scenario.Terrain != nil {
			height -= scenario.Terrain.Height(at.North, at.East)
		}
		heights.Times, heights.Values = append(heights.Times, tick.Time.Seconds()), append(heights.Values, height)
	}
	duration := trace[len(trace)-1].Time.Seconds()
	c := newChart(pageWidth, 170, "time, s", "height, m")
	c.grid()
	if scenario.Terrain == nil {
		c.level(-scenario.Goal.Down, duration, goalGreen)
	} else {
		c.level(scenario.Band().Min, duration, boundRed)
		c.level(scenario.Band().Max, duration, boundRed)
	}
	c.series(heights)
	c.show(projection.Range{Max: duration}, padded(projection.Range{Min: c.Y.Min, Max: c.Y.Max}, 10, 0.1))
	return c.svg()
}

// series draws a line with a gap wherever the value is NaN.
func (c *chart) series(series sim.Series) {
	bucket := len(series.Values)/mostBuckets + 1
	for start := 0; start < len(series.Values); {
		length := slices.IndexFunc(series.Values[start:], math.IsNaN)
		if length < 0 {
			length = len(series.Values) - start
		}
		if length > 0 {
			c.line(thin(series.Times[start:start+length], series.Values[start:start+length], bucket), draw.LineStyle{Color: trackBlue, Width: 1})
		}
		start += length + 1
	}
}

// thin keeps the least and the greatest value of each bucket, so that no spike is lost.
func thin(times, values []float64, bucket int) (points plotter.XYs) {
	for start := 0; start < len(values); start += bucket {
		part := values[start:min(start+bucket, len(values))]
		low, high := slices.Index(part, slices.Min(part)), slices.Index(part, slices.Max(part))
		for _, i := range slices.Compact([]int{min(low, high), max(low, high)}) {
			points = append(points, plotter.XY{X: times[start+i], Y: part[i]})
		}
	}
	return points
}
