package paper

import (
	"html/template"
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// palette is Okabe and Ito's, which stays distinct under colour blindness.
var palette = []color.Color{
	color.NRGBA{0xe6, 0x9f, 0x00, 0xff}, color.NRGBA{0xcc, 0x79, 0xa7, 0xff}, color.NRGBA{0x00, 0x9e, 0x73, 0xff},
	color.NRGBA{0x56, 0xb4, 0xe9, 0xff}, color.NRGBA{0x00, 0x00, 0x00, 0xff}, color.NRGBA{0x00, 0x72, 0xb2, 0xff},
}

// Figure is a chart of lines.
type Figure struct {
	Title, Across, Up string
	Lines             []Line
	Bounds            []float64 // drawn as dashed levels
	Logarithmic       bool      // upwards; every value must then be positive
}

// Line is one series of a figure.
type Line struct {
	Name   string
	Points plotter.XYs
}

// SVG returns markup for a page. The library escapes the text in it.
func (f Figure) SVG() (template.HTML, error) {
	const width, height, legendWidth = 440, 230, 120
	lettering := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
	chart, legend := plot.New(), plot.NewLegend()
	chart.X.Label.Text, chart.Y.Label.Text = f.Across, f.Up
	legend.Top, legend.Left, legend.TextStyle.Font = true, true, lettering
	for _, axis := range []*plot.Axis{&chart.X, &chart.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = lettering, lettering
	}
	if f.Logarithmic {
		chart.Y.Scale, chart.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	}
	for i, series := range f.Lines {
		line, err := plotter.NewLine(series.Points)
		if err != nil {
			return "", err
		}
		line.Color, line.Width = palette[i%len(palette)], 1.2
		chart.Add(line)
		legend.Add(series.Name, line)
	}
	for _, bound := range f.Bounds {
		level := plotter.NewFunction(func(float64) float64 { return bound })
		level.Color, level.Dashes = color.NRGBA{0xb3, 0x26, 0x1e, 0xff}, []vg.Length{4, 3}
		chart.Add(level)
		chart.Y.Min, chart.Y.Max = min(chart.Y.Min, 1.1*bound), max(chart.Y.Max, 1.1*bound)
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
