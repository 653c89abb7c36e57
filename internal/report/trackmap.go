package report

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mapHeight      = vg.Length(480)
	mostTrackTicks = 10_000
	leastMapWidth  = 200 // m
	circleCorners  = 64
)

var (
	sphereOutline = color.NRGBA{0xd9, 0x7a, 0x1f, 0x22}
	sphereSlice   = color.NRGBA{0xd9, 0x7a, 0x1f, 0xc8}
)

// view is the part of the world that the map shows.
type view struct{ east, north projection.Range }

func (v view) including(point rollout.Vector) view {
	return view{
		projection.Range{Min: min(v.east.Min, point.East), Max: max(v.east.Max, point.East)},
		projection.Range{Min: min(v.north.Min, point.North), Max: max(v.north.Max, point.North)},
	}
}

// distance is how far a point lies outside the view, along an axis.
func (v view) distance(point rollout.Vector) float64 {
	return max(v.east.Excess(point.East), v.north.Excess(point.North))
}

func width(r projection.Range) float64 { return r.Max - r.Min }

func (p *page) drawMap(scenario *sim.Scenario, trace sim.Trace, result sim.Result) (err error) {
	c := newChart(pageWidth, mapHeight, "east, m", "north, m")
	shown := c.fit(trace, scenario.Goal)
	if scenario.Terrain != nil {
		picture, heights := shadeGround(scenario.Terrain, shown)
		c.Add(plotter.NewImage(picture, shown.east.Min, shown.north.Min, shown.east.Max, shown.north.Max))
		if heights.Min <= heights.Max {
			p.GroundRange = fmt.Sprintf("%.0f to %.0f m", heights.Min, heights.Max)
		}
	}
	c.grid()
	var track plotter.XYs
	var ticks sim.Trace
	for i, tick := range trace {
		if i%(len(trace)/mostTrackTicks+1) == 0 || i == len(trace)-1 {
			ticks, track = append(ticks, tick), append(track, onMap(tick.State.Position))
		}
	}
	for _, obstacle := range scenario.Obstacles {
		c.sphere(obstacle, ticks, shown)
	}
	c.line(track, draw.LineStyle{Color: trackBlue, Width: 1.6})
	c.mark(trace[0].State.Position, "start", draw.CircleGlyph{}, trackBlue)
	if shown.distance(scenario.Goal) == 0 {
		c.mark(scenario.Goal, "goal", draw.PyramidGlyph{}, goalGreen)
	} else {
		away := scenario.Goal.Sub(trace[len(trace)-1].State.Position)
		bearing := math.Mod(math.Atan2(away.East, away.North)*180/math.Pi+360.5, 360)
		p.GoalOffMap = fmt.Sprintf("%.1f km from the end of the track on a bearing of %03d°", away.Level().Norm()/1000, int(bearing))
	}
	if closest := result.Closest; closest != nil {
		c.mark(closest.Position, "", draw.BoxGlyph{}, boundRed) // A name would lie across the track.
		p.Closest = true
	}
	c.show(shown.east, shown.north)
	p.Map, err = c.svg()
	return err
}

// fit frames the track, and the goal unless that would dwarf it, with one scale on both axes.
func (c *chart) fit(trace sim.Trace, goal rollout.Vector) view {
	nothing := projection.Range{Min: math.Inf(1), Max: math.Inf(-1)}
	shown := view{nothing, nothing}
	for _, tick := range trace {
		shown = shown.including(tick.State.Position)
	}
	if shown.distance(goal) <= max(width(shown.east), width(shown.north), leastMapWidth) {
		shown = shown.including(goal)
	}
	shown = view{padded(shown.east, leastMapWidth, 0.1), padded(shown.north, leastMapWidth, 0.1)}
	c.show(shown.east, shown.north)
	area := c.DataCanvas(c.frame())
	aspect := float64(area.Size().X / area.Size().Y)
	return view{padded(shown.east, width(shown.north)*aspect, 0), padded(shown.north, width(shown.east)/aspect, 0)}
}

func onMap(position rollout.Vector) plotter.XY {
	return plotter.XY{X: position.East, Y: position.North}
}

// sphere draws an obstacle as the aircraft met it.
func (c *chart) sphere(obstacle rollout.Obstacle, trace sim.Trace, shown view) {
	var centre rollout.Vector
	apart := rollout.Vector{North: math.Inf(1)}
	for _, tick := range trace {
		at := obstacle.After(tick.Time.Seconds()).Position
		if offset := at.Sub(tick.State.Position); offset.Dot(offset) < apart.Dot(apart) {
			centre, apart = at, offset
		}
	}
	if shown.distance(centre) > obstacle.Radius {
		return
	}
	c.disc(centre, obstacle.Radius, sphereOutline)
	if squared := obstacle.Radius*obstacle.Radius - apart.Down*apart.Down; squared > 0 {
		c.disc(centre, math.Sqrt(squared), sphereSlice)
	}
}

func (c *chart) disc(centre rollout.Vector, radius float64, fill color.Color) {
	corners := make(plotter.XYs, circleCorners)
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / circleCorners)
		corners[i] = onMap(centre.Add(rollout.Vector{North: sin, East: cos}.Scale(radius)))
	}
	disc, err := plotter.NewPolygon(corners)
	if err == nil {
		disc.Color, disc.LineStyle = fill, draw.LineStyle{Color: sphereSlice, Width: 0.4}
	}
	c.add(disc, err)
}

// mark draws a point with its name under it.
func (c *chart) mark(position rollout.Vector, name string, shape draw.GlyphDrawer, colour color.Color) {
	point := plotter.XYs{onMap(position)}
	glyph, err := plotter.NewScatter(point)
	if err == nil {
		glyph.GlyphStyle = draw.GlyphStyle{Color: colour, Radius: 4.5, Shape: shape}
	}
	c.add(glyph, err)
	label, err := plotter.NewLabels(plotter.XYLabels{XYs: point, Labels: []string{name}})
	if err == nil {
		label.Offset.Y = -14
		label.TextStyle[0].Font, label.TextStyle[0].Color, label.TextStyle[0].XAlign = lettering, ink, draw.XCenter
	}
	c.add(label, err)
}
