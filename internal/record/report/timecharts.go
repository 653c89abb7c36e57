package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/pkg/projection"
)

var (
	solid  = draw.LineStyle{Color: trackBlue, Width: 1}
	dashed = draw.LineStyle{Color: boundRed, Width: 0.9, Dashes: []vg.Length{4, 3}}
)

func newTimeChart(width, height vg.Length) *chart {
	c := newChart(width, height, "time, s", "")
	c.grid()
	return c
}

// series reports whether there was anything to draw.
func (c *chart) series(s *series, style draw.LineStyle) bool {
	lines := s.lines()
	for _, line := range lines {
		c.line(line, style)
	}
	return len(lines) > 0
}

// overTime frames what has been drawn, at least so high.
func (c *chart) overTime(l *Log, least float64) (drawing, error) {
	values := projection.Range{Min: c.Y.Min, Max: c.Y.Max}
	if values.Min > values.Max {
		values = projection.Range{}
	}
	c.show(projection.Range{Max: l.span()}, padded(values, least, 0.08))
	return c.finish()
}

// span is the length of each chart's time axis.
func (l *Log) span() float64 { return max(l.duration, 0.1) }

func (p *page) drawHeight(l *Log) (err error) {
	c := newTimeChart(pageWidth, 140)
	if routes := l.scene.routes; l.scene.terrain == nil && len(routes) > 0 && !l.scene.keepHeight {
		route, style := routes[len(routes)-1], dashed
		height := -route[len(route)-1].Down
		style.Color, p.GoalHeight = goalGreen, true
		c.line(plotter.XYs{{Y: height}, {X: l.span(), Y: height}}, style)
	}
	c.series(&l.band[0], dashed)
	c.series(&l.band[1], dashed)
	c.series(&l.height, solid)
	p.Height, err = c.overTime(l, 10)
	return err
}

type commandChart struct {
	Title, Residual string
	Exceeded        bool
	Chart           drawing
}

func (p *page) drawCommands(l *Log) (err error) {
	names := [...]string{"Airspeed", "Roll", "Pitch"}
	for order, quantity := range [...]string{"", " rate", " acceleration"} {
		for channel := range l.commands {
			command, c := &l.commands[channel], newTimeChart(pageWidth/3, 130)
			s := &command.orders[order]
			if order == 0 {
				p.Flown = c.series(&command.flown, draw.LineStyle{Color: flownGrey, Width: 2.4})
				p.Recorded = c.series(&command.recorded, draw.LineStyle{Color: pastOrange, Width: 1})
			}
			c.series(&s.low, dashed)
			c.series(&s.high, dashed)
			c.series(&s.value, solid)
			chart := commandChart{Title: names[channel] + quantity + ", " + judge.Channels[channel].Units[order], Residual: "within bounds", Exceeded: s.excess > RoundOff}
			if chart.Exceeded {
				chart.Residual = fmt.Sprintf("outside by up to %.2g", s.excess)
			}
			if chart.Chart, err = c.overTime(l, 0.01); err != nil {
				return err
			}
			p.Commands = append(p.Commands, chart)
		}
	}
	return nil
}

type term struct {
	Name   string
	colour color.NRGBA
}

// Colour is for the page's legend.
func (t term) Colour() string {
	return fmt.Sprintf("#%02x%02x%02x", t.colour.R, t.colour.G, t.colour.B)
}

// The colours are Okabe and Ito's, which people with any colour vision can tell apart.
var termColours = []color.NRGBA{
	{0x56, 0xb4, 0xe9, 0xff}, {0xf0, 0xe4, 0x42, 0xff}, {0x00, 0x72, 0xb2, 0xff}, {0xe6, 0x9f, 0x00, 0xff},
	{0x00, 0x9e, 0x73, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, {0x33, 0x33, 0x33, 0xff},
}

// drawCosts stacks the shares of the terms that ever cost anything.
func (p *page) drawCosts(l *Log) (err error) {
	c, frames := newChart(pageWidth/2, 150, "time, s", ""), l.frames.items
	lower := make(plotter.XYs, len(frames))
	for i, f := range frames {
		lower[i].X = f.Time
	}
	for n, row := range cost.Terms {
		t, upper := term{row.Name, termColours[n%len(termColours)]}, slices.Clone(lower)
		for i := range frames {
			if share := 100 * *row.In(&frames[i].costs) / frames[i].costs.Total(); share > 0 && !math.IsInf(share, 1) {
				upper[i].Y += share
			}
		}
		if slices.Equal(upper, lower) {
			continue
		}
		slices.Reverse(lower)
		band, err := plotter.NewPolygon(slices.Concat(upper, lower))
		if err == nil {
			band.Color, band.LineStyle = t.colour, draw.LineStyle{}
		}
		c.add(band, err)
		lower, p.Terms = upper, append(p.Terms, t)
	}
	c.show(projection.Range{Max: l.span()}, projection.Range{Max: 100})
	p.Costs, err = c.finish()
	return err
}

func (p *page) drawTickTimes(l *Log) (err error) {
	c := newTimeChart(pageWidth/2, 150)
	if !c.series(&l.tickTime, solid) {
		return nil
	}
	p.LongestTick = fmt.Sprintf("%.2f ms", c.Y.Max)
	c.show(projection.Range{Max: l.span()}, projection.Range{Max: 1.08 * c.Y.Max})
	p.TickTimes, err = c.finish()
	return err
}
