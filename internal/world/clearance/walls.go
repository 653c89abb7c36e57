package clearance

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// seam is the widest gap, in metres, between two zones that were drawn to touch.
const seam = 0.05

// walls measures to a fence's walls. In a union of zones, an edge with allowed space on both its sides is no wall.
type walls struct {
	fence   *rollout.Fence
	united  rollout.Fence // the inclusion zones, if there are several in a union
	outline []Leg         // of those
	free    ball          // of walls; successive legs lie close together, so one search serves several
}

func (w *walls) set(fence *rollout.Fence) {
	if w.free = (ball{}); fence == w.fence {
		return
	}
	if *w = (walls{fence: fence, united: rollout.Fence{Union: true}}); fence == nil || !fence.Union {
		return
	}
	var edges []Leg
	for _, zone := range fence.Zones {
		if !zone.Exclude {
			corners := cornersOf(zone)
			w.united.Zones = append(w.united.Zones, rollout.Zone{Polygon: corners})
			for i, to := range corners {
				edges = append(edges, Leg{corners[(i+len(corners)-1)%len(corners)].Level(), to.Level()})
			}
		}
	}
	// The work grows with the square of the edges. Past this, every edge counts as a wall.
	if len(w.united.Zones) < 2 || len(edges) > rollout.MaxFenceVertices/2 {
		return
	}
	for _, edge := range edges {
		w.trace(edge, edges)
	}
}

// cornersOf lays a polygon just inside a circle.
func cornersOf(zone rollout.Zone) []rollout.Vector {
	if len(zone.Polygon) > 0 {
		return zone.Polygon
	}
	corners := make([]rollout.Vector, 96)
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(corners)))
		corners[i] = zone.Centre.Add(rollout.Vector{North: cos, East: sin}.Scale(zone.Radius))
	}
	return corners
}

// trace cuts an edge wherever another meets it, and adds the pieces that do not have the union on both sides.
func (w *walls) trace(edge Leg, edges []Leg) {
	way := edge.To.Sub(edge.From)
	if way.Norm() == 0 {
		return
	}
	aside := rollout.Vector{North: -way.East, East: way.North}.Scale(1 / way.Norm())
	cuts := []float64{0, 1}
	for _, other := range edges {
		from, to := other.From.Sub(edge.From).Dot(aside), other.To.Sub(edge.From).Dot(aside)
		for _, offset := range [...]float64{-seam, seam} {
			if (from < offset) != (to < offset) {
				cuts = append(cuts, min(max(other.At((offset-from)/(to-from)).Sub(edge.From).Dot(way)/way.Dot(way), 0), 1))
			}
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for i := 1; i < len(cuts); i++ {
		middle := edge.At((cuts[i-1] + cuts[i]) / 2)
		if min(w.united.WallClearance(middle.Add(aside.Scale(seam))), w.united.WallClearance(middle.Sub(aside.Scale(seam)))) < 0 {
			w.outline = append(w.outline, Leg{edge.At(cuts[i-1]), edge.At(cuts[i])})
		}
	}
}

// clearance is the level distance to the nearest wall, negative outside.
func (w *walls) clearance(position rollout.Vector) float64 {
	plain := w.fence.WallClearance(position)
	if len(w.outline) == 0 || plain < -seam {
		return plain
	}
	least := math.Inf(1)
	for _, wall := range w.outline {
		least = min(least, position.Level().DistanceToSegment(wall.From, wall.To))
	}
	for i := range w.fence.Zones {
		if zone := &w.fence.Zones[i]; zone.Exclude {
			least = min(least, zone.Clearance(position))
		}
	}
	return max(plain, least)
}

// nearLeg halves the leg until it can tell: a clearance changes no faster than the position.
func (w *walls) nearLeg(from, to rollout.Vector, margin float64) bool {
	middle, half := from.Add(to).Scale(0.5), to.Sub(from).Norm()/2
	if w.free.holds(middle, half+margin) {
		return false
	}
	w.free = ball{middle, w.clearance(middle)}
	switch room := w.free.radius - margin; {
	case room >= half:
		return false
	case room < 0 || half < 0.5:
		return true
	}
	return w.nearLeg(from, middle, margin) || w.nearLeg(middle, to, margin)
}

func (w *walls) nearRing(ring Ring, margin float64) bool {
	if inside := w.clearance(ring.Centre) >= ring.Radius+margin; inside || ring.Filled {
		return !inside
	}
	const shortestStep = 1.0 // m
	for angle := 0.0; angle < 2*math.Pi; {
		sin, cos := math.Sincos(angle)
		room := w.clearance(ring.Centre.Add(rollout.Vector{North: cos, East: sin}.Scale(ring.Radius))) - margin
		if !(room >= shortestStep) {
			return true
		}
		angle += room / ring.Radius
	}
	return false
}
