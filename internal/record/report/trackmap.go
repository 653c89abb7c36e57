package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mapWidth      = vg.Length(620)
	mapHeight     = vg.Length(400)
	leastMapWidth = 200 // m
	circleCorners = 64
)

var forbidden = color.NRGBA{0xb3, 0x26, 0x1e, 0x30}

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

func (p *page) drawMap(l *Log) (err error) {
	c := newChart(mapWidth, mapHeight, "east, m", "north, m")
	scene, track := &l.scene, append(slices.Clip(l.track.items), l.scene.end)
	shown := c.fit(track, append(slices.Concat(scene.routes...), l.traffic.places()...))
	if scene.terrain != nil {
		picture, heights := shadeGround(scene.groundHeight, shown)
		c.Add(plotter.NewImage(picture, shown.east.Min, shown.north.Min, shown.east.Max, shown.north.Max))
		if heights.Min <= heights.Max {
			p.GroundRange = fmt.Sprintf("%.0f to %.0f m, with a contour each %g m", heights.Min, heights.Max, contourInterval(heights))
		}
	}
	c.grid()
	c.shapes(scene.shapes.list, shown)
	if p.Fence = scene.fence != nil; p.Fence {
		for _, zone := range scene.fence.Zones {
			c.zone(zone, shown)
		}
	}
	for _, route := range scene.routes {
		if p.Path = p.Path || len(route) > 1; len(route) > 1 {
			c.line(onMap(route...), draw.LineStyle{Color: goalGreen, Width: 0.9, Dashes: []vg.Length{2, 3}})
			c.dots(onMap(route...), draw.GlyphStyle{Color: goalGreen, Radius: 2, Shape: draw.CircleGlyph{}})
		}
	}
	for _, route := range scene.found {
		c.line(onMap(route.Track...), routeLine)
	}
	c.traffic(&l.traffic, shown)
	p.Traffic = len(l.traffic.passers) > 0
	c.line(onMap(track...), draw.LineStyle{Color: trackBlue, Width: 1.4})
	p.Photographs = c.photographs(l.Mission())
	c.mark(track[0], "start", draw.CircleGlyph{}, trackBlue)
	for _, route := range scene.routes {
		goal := route[len(route)-1]
		if p.GoalOffMap = ""; shown.distance(goal) == 0 {
			c.mark(goal, "goal", draw.PyramidGlyph{}, goalGreen)
			continue
		}
		away := goal.Sub(scene.end)
		bearing := math.Mod(math.Atan2(away.East, away.North)*180/math.Pi+360.5, 360)
		p.GoalOffMap = fmt.Sprintf("%.1f km from the end of the track on a bearing of %03d°", away.Level().Norm()/1000, int(bearing))
	}
	if closest := l.Verdict().Closest; closest != nil {
		c.mark(closest.Position, "", draw.BoxGlyph{}, boundRed) // A name would lie across the track.
		p.Closest, p.Script.Opening = true, closest.Time
	}
	c.show(shown.east, shown.north)
	p.Script.View = [4]float64{shown.east.Min, shown.north.Max, shown.east.Max, shown.north.Min}
	p.Map, err = c.finish()
	return err
}

// fit frames the track, and the goals that would not dwarf it, with one scale on both axes.
func (c *chart) fit(track, goals []rollout.Vector) view {
	nothing := projection.Range{Min: math.Inf(1), Max: math.Inf(-1)}
	shown := view{nothing, nothing}
	for _, point := range track {
		shown = shown.including(point)
	}
	flown := shown
	for _, goal := range goals {
		if flown.distance(goal) <= max(width(flown.east), width(flown.north), leastMapWidth) {
			shown = shown.including(goal)
		}
	}
	shown = view{padded(shown.east, leastMapWidth, 0.1), padded(shown.north, leastMapWidth, 0.1)}
	c.show(shown.east, shown.north)
	area := c.DataCanvas(c.frame())
	aspect := float64(area.Size().X / area.Size().Y)
	return view{padded(shown.east, width(shown.north)*aspect, 0), padded(shown.north, width(shown.east)/aspect, 0)}
}

func onMap(positions ...rollout.Vector) (points plotter.XYs) {
	for _, position := range positions {
		points = append(points, plotter.XY{X: position.East, Y: position.North})
	}
	return points
}

// zone outlines a part of the fence, and shades it if it is to be kept out of.
func (c *chart) zone(zone rollout.Zone, shown view) {
	corners := slices.Clone(zone.Polygon)
	for i := 0; len(zone.Polygon) == 0 && i < circleCorners; i++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / circleCorners)
		corners = append(corners, zone.Centre.Add(rollout.Vector{North: sin, East: cos}.Scale(zone.Radius)))
	}
	if zone.Exclude {
		shade, err := plotter.NewPolygon(onMap(corners...))
		if err == nil {
			shade.Color, shade.LineStyle = forbidden, draw.LineStyle{}
		}
		c.add(shade, err)
	}
	c.line(onMap(append(corners, corners[0])...), draw.LineStyle{Color: boundRed, Width: 1.3, Dashes: []vg.Length{6, 3}})
	if zone.Heights != nil {
		// At the corner nearest to the middle of the map, since a geozone may reach far off it.
		middle := rollout.Vector{North: (shown.north.Min + shown.north.Max) / 2, East: (shown.east.Min + shown.east.Max) / 2}
		corner := slices.MinFunc(corners, func(a, b rollout.Vector) int {
			return cmp.Compare(a.Sub(middle).Level().Norm(), b.Sub(middle).Level().Norm())
		})
		c.mark(corner, describeHeights(*zone.Heights), draw.PlusGlyph{}, boundRed)
	}
}

func describeHeights(heights projection.Range) string {
	switch {
	case math.IsInf(heights.Max, 1):
		return fmt.Sprintf("from %.0f m up", heights.Min)
	case math.IsInf(heights.Min, -1):
		return fmt.Sprintf("up to %.0f m", heights.Max)
	}
	return fmt.Sprintf("%.0f to %.0f m", heights.Min, heights.Max)
}

func (c *chart) dots(points plotter.XYs, style draw.GlyphStyle) {
	glyphs, err := plotter.NewScatter(points)
	if err == nil {
		glyphs.GlyphStyle = style
	}
	c.add(unpadded{glyphs}, err)
}

// unpadded keeps the library from making room for a layer's marks, which would change the map's scale.
type unpadded struct{ plot.Plotter }

// mark draws a point with its name under it.
func (c *chart) mark(position rollout.Vector, name string, shape draw.GlyphDrawer, colour color.Color) {
	point := onMap(position)
	c.dots(point, draw.GlyphStyle{Color: colour, Radius: 4.5, Shape: shape})
	label, err := plotter.NewLabels(plotter.XYLabels{XYs: point, Labels: []string{name}})
	if err == nil {
		label.Offset.Y = -14
		label.TextStyle[0].Font, label.TextStyle[0].Color, label.TextStyle[0].XAlign = lettering, ink, draw.XCenter
	}
	c.add(unpadded{label}, err)
}
