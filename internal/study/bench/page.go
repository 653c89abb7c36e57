package bench

import (
	_ "embed"
	"html/template"
	"image/color"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

//go:embed page.html
var pageText string

// Colours that stay apart for colour-blind readers. Past them, the dashes change.
var palette = []color.Color{
	color.NRGBA{0x00, 0x72, 0xb2, 0xff}, color.NRGBA{0xd5, 0x5e, 0x00, 0xff}, color.NRGBA{0x00, 0x9e, 0x73, 0xff},
	color.NRGBA{0xcc, 0x79, 0xa7, 0xff}, color.NRGBA{0xe6, 0x9f, 0x00, 0xff}, color.NRGBA{0x1c, 0x24, 0x30, 0xff},
}

// WriteHTML writes the curves and every table as one page that works offline.
func (r *Result) WriteHTML(to io.Writer) error {
	page, err := template.New("page").Parse(pageText)
	if err != nil {
		return err
	}
	var charts []template.HTML
	for _, along := range axes {
		chart, err := r.chart(along)
		if err != nil {
			return err
		}
		if chart != "" {
			charts = append(charts, chart)
		}
	}
	tables := r.tables(true)
	slices.Reverse(tables) // The ratios come first, and the long table last.
	return page.Execute(to, map[string]any{"Machine": r.Machine, "Charts": charts, "Tables": tables})
}

// curve returns the medians along an axis through a case, or nil if fewer than two were timed.
func (r *Result) curve(through Case, along axis) (points plotter.XYs) {
	for _, size := range along.points(through) {
		if median := r.median(along.with(through, size)); median > 0 {
			points = append(points, plotter.XY{X: float64(size), Y: median})
		}
	}
	if len(points) < 2 {
		return nil
	}
	return points
}

// chart returns markup that is safe in a page, since no chart holds a user's text. It is empty with no curve.
func (r *Result) chart(along axis) (template.HTML, error) {
	chart, lettering := plot.New(), font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
	chart.X.Label.Text, chart.Y.Label.Text = along.name, "median tick, ms"
	legend := plot.NewLegend()
	legend.TextStyle.Font, legend.Top, legend.Left, legend.Padding = lettering, true, true, 3
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xdd}, color.Gray{0xdd}
	chart.Add(grid)
	series, drawn := 0, false
	for _, preset := range slices.Sorted(maps.Keys(r.presets)) {
		for _, backend := range append([]string{"cuda"}, cpuBackends()...) {
			through := r.presets[preset].on(backend)
			if r.curve(through, axes[0]) == nil {
				continue
			}
			series++ // Counted before the next test, so that a series has one colour in every chart.
			points := r.curve(through, along)
			if points == nil {
				continue
			}
			line, dots, err := plotter.NewLinePoints(points)
			if err != nil {
				return "", err
			}
			line.Color, line.Width = palette[(series-1)%len(palette)], 1.4
			dots.Color, dots.Shape = line.Color, draw.CircleGlyph{}
			if series > len(palette) {
				line.Dashes = []vg.Length{4, 3}
			}
			chart.Add(line, dots)
			legend.Add(preset+", "+backend, line)
			drawn = true
		}
	}
	if !drawn {
		return "", nil
	}
	for _, side := range []*plot.Axis{&chart.X, &chart.Y} {
		side.Label.TextStyle.Font, side.Tick.Label.Font = lettering, lettering
		side.Scale, side.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decadeTicks)
		side.Min, side.Max = side.Min/1.5, side.Max*1.5
	}
	const width, height, legendWidth = 480, 280, 140
	canvas := vgsvg.New(width, height)
	chart.Draw(draw.Crop(draw.New(canvas), 0, -legendWidth-10, 2, -6))
	legend.Draw(draw.Crop(draw.New(canvas), width-legendWidth, 0, 0, -6))
	var document strings.Builder
	_, err := canvas.WriteTo(&document)
	text := document.String()
	return template.HTML(text[max(strings.Index(text, "<svg"), 0):]), err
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
