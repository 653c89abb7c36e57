package report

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

	"github.com/pimppi/pimppi/pkg/projection"
)

const (
	pageWidth = vg.Length(840)
	mostTicks = 8
)

var (
	ink        = color.NRGBA{0x1c, 0x24, 0x30, 0xff}
	gridGrey   = color.NRGBA{0x52, 0x60, 0x71, 0x48}
	trackBlue  = color.NRGBA{0x14, 0x5d, 0xc4, 0xff}
	boundRed   = color.NRGBA{0xb3, 0x26, 0x1e, 0xff}
	goalGreen  = color.NRGBA{0x0d, 0x5c, 0x2f, 0xff}
	flownGrey  = color.NRGBA{0x9a, 0xa5, 0xb3, 0xff}
	pastOrange = color.NRGBA{0xe6, 0x7e, 0x00, 0xff}

	lettering = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
)

// chart is a plot in the report's style. It keeps its first error for svg.
type chart struct {
	*plot.Plot
	canvas *vgsvg.Canvas
	err    error
}

func newChart(width, height vg.Length, across, up string) *chart {
	c := &chart{Plot: plot.New(), canvas: vgsvg.New(width, height)}
	c.X.Label.Text, c.Y.Label.Text = across, up
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = lettering, lettering
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 4, 0, 4
		axis.Tick.Marker = plot.TickerFunc(roundTicks)
	}
	return c
}

// roundStep divides a span into at most mostTicks steps of 1, 2 or 5 times a power of ten.
func roundStep(span float64) float64 {
	step := math.Pow(10, math.Floor(math.Log10(span/mostTicks)))
	for _, factor := range [...]float64{2, 2.5, 2} {
		if span/step > mostTicks {
			step *= factor
		}
	}
	return step
}

func roundTicks(low, high float64) (ticks []plot.Tick) {
	step := roundStep(high - low)
	decimals := max(0, int(-math.Floor(math.Log10(step)+1e-9)))
	for i := range mostTicks + 1 {
		if value := (math.Ceil(low/step) + float64(i)) * step; value <= high {
			ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', decimals, 64)})
		}
	}
	return ticks
}

func (c *chart) add(layer plot.Plotter, err error) {
	if err == nil {
		c.Add(layer)
	} else if c.err == nil {
		c.err = err
	}
}

func (c *chart) grid() {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridGrey, gridGrey
	c.Add(grid)
}

func (c *chart) line(points plotter.XYs, style draw.LineStyle) {
	line, err := plotter.NewLine(points)
	if err == nil {
		line.LineStyle = style
	}
	c.add(line, err)
}

func (c *chart) show(across, up projection.Range) {
	c.X.Min, c.X.Max, c.Y.Min, c.Y.Max = across.Min, across.Max, up.Min, up.Max
}

// drawing is a chart on the page.
type drawing struct {
	SVG template.HTML // safe in a page: no chart holds a user's text
	// Area is where the data lie, as shares of the picture: left, top, right, bottom.
	Area [4]float64
}

func (c *chart) finish() (drawing, error) {
	if c.err != nil {
		return drawing{}, c.err
	}
	c.Draw(c.frame())
	var document strings.Builder
	if _, err := c.canvas.WriteTo(&document); err != nil {
		return drawing{}, err
	}
	_, element, _ := strings.Cut(document.String(), "<svg")
	area := c.DataCanvas(c.frame())
	width, height := c.canvas.Size()
	return drawing{
		template.HTML("<svg" + element),
		[4]float64{float64(area.Min.X / width), float64(1 - area.Max.Y/height), float64(area.Max.X / width), float64(1 - area.Min.Y/height)},
	}, nil
}

// frame leaves room for the half of a tick's label that can stick out of the plot.
func (c *chart) frame() draw.Canvas { return draw.Crop(draw.New(c.canvas), 0, -4, 2, -4) }

// padded returns r, at least so wide, with a share of its width added at each end.
func padded(r projection.Range, least, share float64) projection.Range {
	middle, half := (r.Min+r.Max)/2, max(r.Max-r.Min, least)*(0.5+share)
	return projection.Range{Min: middle - half, Max: middle + half}
}
