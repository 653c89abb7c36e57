package drawing

import (
	"cmp"
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	solidSight = 3000 // m, within which cylinders, prisms and wires are drawn
	overhang   = 30   // m beyond the aircraft, at which an open end is drawn
)

// solidShapes draws the nearest cylinders and prisms as cages, and the wires as lines.
func (s Scene) solidShapes() []Shape {
	type nearby struct {
		*rollout.Shape
		clearance float64
	}
	var nearest []nearby
	s.Solids.Near(s.Aircraft, solidSight, func(solid *rollout.Shape) { nearest = append(nearest, nearby{solid, solid.Clearance(s.Aircraft)}) })
	slices.SortStableFunc(nearest, func(a, b nearby) int { return cmp.Compare(a.clearance, b.clearance) })
	cages, wires := Shape{Layer: "shapes", Kind: Segments, Size: 1, Colour: red}, Shape{Layer: "wires", Kind: Segments, Size: 1, Colour: red}
	for _, solid := range nearest[:min(len(nearest), MaxObstacles)] {
		if solid.Wire {
			wires.Points = append(wires.Points, solid.Points...)
			continue
		}
		heights := solid.Heights
		if math.IsInf(heights.Min, -1) { // It stands on the ground, or with none known, on the origin's level.
			if heights.Min = 0; s.Terrain != nil {
				heights.Min = s.Terrain.Height(solid.Points[0].North, solid.Points[0].East)
			}
			if !(heights.Min < heights.Max) {
				heights.Min = math.Inf(-1)
			}
		}
		heights = s.closed(heights)
		cages.Points = append(cages.Points, cage(Footprint(solid.Shape), heights.Min, heights.Max)...)
	}
	return slices.DeleteFunc([]Shape{cages, wires}, func(shape Shape) bool { return len(shape.Points) == 0 })
}

// closed gives some heights the ends that they lack.
func (s Scene) closed(heights projection.Range) projection.Range {
	if math.IsInf(heights.Min, 0) {
		heights.Min = min(-s.Aircraft.Down, heights.Max) - overhang
	}
	if math.IsInf(heights.Max, 0) {
		heights.Max = max(-s.Aircraft.Down, heights.Min) + overhang
	}
	return heights
}

// Footprint returns the corners of a shape as seen from above. A prism's leave out its radius.
func Footprint(shape *rollout.Shape) (corners []rollout.Vector) {
	const sides = 8 // of a half circle
	if len(shape.Points) > 2 {
		return shape.Points
	}
	ends := [...]rollout.Vector{shape.Points[0], shape.Points[len(shape.Points)-1]}
	bearing := math.Atan2(ends[1].East-ends[0].East, ends[1].North-ends[0].North)
	for half, end := range ends {
		for i := range sides + len(shape.Points) - 1 {
			sin, cos := math.Sincos(bearing + math.Pi*(0.5+float64(half)+float64(i)/sides))
			corners = append(corners, end.Level().Add(rollout.Vector{North: cos, East: sin}.Scale(shape.Radius)))
		}
	}
	return corners
}
