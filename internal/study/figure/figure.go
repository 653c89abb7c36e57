// Package figure draws the studies' charts of lines.
package figure

import (
	"html/template"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// palette is Okabe and Ito's, which stays distinct under colour blindness. Past its end, the lines are dashed.
var palette = []color.Color{
	color.NRGBA{0xe6, 0x9f, 0x00, 0xff}, color.NRGBA{0xcc, 0x79, 0xa7, 0xff}, color.NRGBA{0x00, 0x9e, 0x73, 0xff},
	color.NRGBA{0x56, 0xb4, 0xe9, 0xff}, color.NRGBA{0x00, 0x00, 0x00, 0xff}, color.NRGBA{0x00, 0x72, 0xb2, 0xff},
}

// Figure is a chart of lines.
type Figure struct {
	Title, Across, Up string
	Lines             []Line
	Bounds            []float64 // drawn as dashed levels
	Sweep             bool      // of sizes: a dot at each point, a grid, and both axes logarithmic
	Logarithmic       bool      // upwards; every value must then be positive
}

// Line is one series of a figure.
type Line struct {
	Name   string
	Points plotter.XYs // with none, the line only keeps its colour from the others
}

// SVG returns markup for a page. The library escapes the text in it.
func (f Figure) SVG() (template.HTML, error) {
	const width, height, legendWidth = 460, 250, 140
	lettering := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
	chart, legend := plot.New(), plot.NewLegend()
	chart.X.Label.Text, chart.Y.Label.Text = f.Across, f.Up
	legend.Top, legend.Left, legend.TextStyle.Font = true, true, lettering
	if f.Sweep {
		grid := plotter.NewGrid()
		grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xdd}, color.Gray{0xdd}
		chart.Add(grid)
	} else if f.Logarithmic {
		chart.Y.Scale, chart.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	}
	for i, series := range f.Lines {
		if len(series.Points) == 0 {
			continue
		}
		line, dots, err := plotter.NewLinePoints(series.Points)
		if err != nil {
			return "", err
		}
		line.Color, line.Width = palette[i%len(palette)], 1.2
		dots.Color, dots.Shape = line.Color, draw.CircleGlyph{}
		if i >= len(palette) {
			line.Dashes = []vg.Length{4, 3}
		}
		if chart.Add(line); f.Sweep {
			chart.Add(dots)
		}
		legend.Add(series.Name, line)
	}
	for _, bound := range f.Bounds {
		level := plotter.NewFunction(func(float64) float64 { return bound })
		level.Color, level.Dashes = color.NRGBA{0xb3, 0x26, 0x1e, 0xff}, []vg.Length{4, 3}
		chart.Add(level)
		chart.Y.Min, chart.Y.Max = min(chart.Y.Min, 1.1*bound), max(chart.Y.Max, 1.1*bound)
	}
	for _, axis := range []*plot.Axis{&chart.X, &chart.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = lettering, lettering
		if f.Sweep {
			axis.Scale, axis.Tick.Marker, axis.Min, axis.Max = plot.LogScale{}, plot.TickerFunc(decadeTicks), axis.Min/1.5, axis.Max*1.5
		}
	}
	canvas := vgsvg.New(width, height)
	chart.Draw(draw.Crop(draw.New(canvas), 0, -legendWidth-8, 2, -4))
	legend.Draw(draw.Crop(draw.New(canvas), width-legendWidth, 0, 0, -4))
	var document strings.Builder
	if _, err := canvas.WriteTo(&document); err != nil {
		return "", err
	}
	const start = "<svg"
	_, rest, _ := strings.Cut(document.String(), start)
	return template.HTML(start + rest), nil
}

// decadeTicks marks 1, 2 and 5 times each power of ten, or over a wide range, the powers alone.
func decadeTicks(low, high float64) (ticks []plot.Tick) {
	factors := []float64{1, 2, 5}
	if high > 300*low {
		factors = factors[:1]
	}
	for exponent := int(math.Floor(math.Log10(low))); math.Pow10(exponent) <= high; exponent++ {
		for _, factor := range factors {
			if value := factor * math.Pow10(exponent); value >= low && value <= high {
				ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', max(-exponent, 0), 64)})
			}
		}
	}
	return ticks
}
