package clearance

import (
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// finestLeg is the length, in metres, at which a sloping leg is no longer halved to tell whether it is clear.
const finestLeg = 1.0

// localShapes keeps the outcome of one search of the index.
type localShapes struct {
	of   ball // level
	list []localShape
}

type localShape struct {
	*rollout.Shape
	clearance float64 // level, from the search's centre
}

// shapesNear visits at least the shapes within a distance of a leg, at any height.
func (a *Airspace) shapesNear(from, to rollout.Vector, within float64, visit func(*rollout.Shape)) {
	local, middle := &a.local, from.Add(to).Scale(0.5).Level()
	if within += to.Sub(from).Level().Norm() / 2; !local.of.holds(middle, within) {
		local.of, local.list = ball{middle, within + nearReach}, local.list[:0]
		a.shapes.Near(middle, local.of.radius, func(shape *rollout.Shape) {
			local.list = append(local.list, localShape{shape, shape.LevelClearance(middle)})
		})
	}
	moved := middle.Sub(local.of.centre).Norm()
	for _, shape := range local.list {
		if shape.clearance-moved < within {
			visit(shape.Shape)
		}
	}
}

func (a *Airspace) nearShape(from, to rollout.Vector, margin float64) (near bool) {
	a.shapesNear(from, to, margin, func(shape *rollout.Shape) { near = near || touches(shape, from, to, margin) })
	return near
}

// touches reports whether a leg may come within a margin of a shape.
func touches(shape *rollout.Shape, from, to rollout.Vector, margin float64) bool {
	heights, middle, half := heightsOf(from, to), from.Add(to).Scale(0.5), to.Sub(from).Norm()/2
	if !overlap(heights, widened(shape.Extent(), margin)) {
		return false
	}
	clearance := shape.Clearance(middle)
	if clearance-half >= margin || !overlap(heights, takenBeside(shape, from, to, margin)) {
		return false
	}
	return clearance < margin || 2*half < finestLeg || touches(shape, from, middle, margin) || touches(shape, middle, to, margin)
}

func (a *Airspace) takeByShapes(from, to rollout.Vector, margin float64) {
	if a.shapes == nil {
		return
	}
	a.shapesNear(from, to, margin, func(shape *rollout.Shape) {
		if heights := takenBeside(shape, from, to, margin); heights.Min < heights.Max {
			a.taken = append(a.taken, heights)
		}
	})
}

// shapeTop is ObstacleTop for the shapes.
func (a *Airspace) shapeTop(ring Ring, low, high, margin float64) float64 {
	top := low
	a.shapes.Near(ring.Centre, ring.Radius+margin, func(shape *rollout.Shape) {
		if !overlap(projection.Range{Min: top, Max: high}, widened(shape.Extent(), margin)) {
			return
		}
		aside := shape.LevelClearance(ring.Centre) - ring.Radius
		if !ring.Filled && aside < 0 { // It may lie wholly inside the ring.
			var farthest float64
			for _, point := range shape.Points {
				farthest = max(farthest, point.Sub(ring.Centre).Level().Norm())
			}
			aside = ring.Radius - farthest - shape.Radius
		}
		if heights := taken(shape, aside, margin, ring.Centre, ring.Radius); heights.Min < high {
			top = max(top, heights.Max)
		}
	})
	return top
}

// takenBeside returns the heights at which a leg, made level, may come within a margin of a shape.
func takenBeside(shape *rollout.Shape, from, to rollout.Vector, margin float64) projection.Range {
	from, to = from.Level(), to.Level()
	aside := min(shape.LevelClearance(from), shape.LevelClearance(to))
	corner := shape.Points[len(shape.Points)-1].Level()
	for _, next := range shape.Points {
		if next = next.Level(); crosses(from, to, corner, next) {
			aside = min(aside, -shape.Radius)
		}
		aside, corner = min(aside, next.DistanceToSegment(from, to)-shape.Radius), next
	}
	return taken(shape, aside, margin, from.Add(to).Scale(0.5), to.Sub(from).Norm()/2)
}

// taken returns the heights at which something level may come within a margin of a shape. Seen from above, it
// stays some metres aside of the shape, and inside a circle. With no such heights, Min is +Inf and Max is -Inf.
func taken(shape *rollout.Shape, aside, margin float64, centre rollout.Vector, radius float64) projection.Range {
	if aside >= margin {
		return projection.Range{Min: math.Inf(1), Max: math.Inf(-1)}
	}
	if !shape.Wire {
		return widened(shape.Heights, math.Sqrt(square(margin)-square(max(aside, 0))))
	}
	span, reach := Leg{shape.Points[0], shape.Points[1]}, shape.Radius+margin
	if along := span.To.Sub(span.From).Level(); along.Dot(along) > 0 { // Only the stretch that passes the circle counts.
		nearest, spread := centre.Sub(span.From).Dot(along)/along.Dot(along), (radius+reach)/along.Norm()
		shares := projection.Range{Max: 1}
		span = Leg{span.At(shares.Clamp(nearest - spread)), span.At(shares.Clamp(nearest + spread))}
	}
	return widened(heightsOf(span.From, span.To), math.Sqrt(max(square(reach)-square(max(aside+shape.Radius, 0)), 0)))
}

// crosses reports whether two level segments cross. Where they only touch, an end is at no distance from the other.
func crosses(a, b, c, d rollout.Vector) bool {
	left := func(from, to, point rollout.Vector) bool {
		return (to.North-from.North)*(point.East-from.East) < (to.East-from.East)*(point.North-from.North)
	}
	return left(a, b, c) != left(a, b, d) && left(c, d, a) != left(c, d, b)
}

func heightsOf(from, to rollout.Vector) projection.Range {
	return projection.Range{Min: -max(from.Down, to.Down), Max: -min(from.Down, to.Down)}
}

func widened(r projection.Range, by float64) projection.Range {
	return projection.Range{Min: r.Min - by, Max: r.Max + by}
}

// overlap is false for ranges that only touch.
func overlap(a, b projection.Range) bool { return a.Min < b.Max && b.Min < a.Max }

// Summit returns a height over which nothing is gained by climbing: it keeps a margin from every shape and zone that has a top.
func (a *Airspace) Summit(margin Margin) float64 {
	summit := math.Inf(-1)
	raise := func(to float64) {
		if to < math.Inf(1) {
			summit = max(summit, to)
		}
	}
	for _, shape := range a.shapes.All() {
		raise(shape.Extent().Max + margin.Beside)
	}
	for i := range a.layers.list {
		raise(a.layers.list[i].heights.Max + margin.Vertical)
	}
	return summit
}
