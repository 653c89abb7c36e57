package clearance

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// seam is the widest gap, in metres, between two zones that were drawn to touch.
const seam = 0.05

// walls measures to a fence's walls. In a union of zones, an edge with allowed space on both its sides is no wall.
type walls struct {
	fence   *rollout.Fence
	united  rollout.Fence // the inclusion zones, if there are several in a union
	outline []Leg         // of those
}

func (w *walls) set(fence *rollout.Fence) {
	if fence == w.fence {
		return
	}
	if *w = (walls{fence: fence, united: rollout.Fence{Union: true}}); fence == nil || !fence.Union {
		return
	}
	var edges []Leg
	length := 0.0
	for _, zone := range fence.Zones {
		if !zone.Exclude {
			w.united.Zones = append(w.united.Zones, zone)
			corners := cornersOf(zone)
			for i, to := range corners {
				edges = append(edges, Leg{corners[(i+len(corners)-1)%len(corners)].Level(), to.Level()})
				length += edges[len(edges)-1].To.Sub(edges[len(edges)-1].From).Norm()
			}
		}
	}
	if len(w.united.Zones) < 2 {
		return
	}
	const finest, mostPieces = 2.0, 2000 // the first in m
	for _, edge := range edges {
		w.trace(edge, max(finest, length/mostPieces))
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

// trace adds the pieces of an edge that are not inside the union at both their ends.
func (w *walls) trace(edge Leg, piece float64) {
	way := edge.To.Sub(edge.From)
	pieces, aside := math.Ceil(way.Norm()/piece), rollout.Vector{North: -way.East, East: way.North}.Scale(2*seam/way.Norm())
	inside := func(share float64) bool {
		return min(w.united.WallClearance(edge.At(share).Add(aside)), w.united.WallClearance(edge.At(share).Sub(aside))) > seam/2
	}
	joined, before := false, inside(0)
	for i := 0.0; i < pieces; i++ {
		after := inside((i + 1) / pieces)
		wall := !before || !after
		if wall && joined {
			w.outline[len(w.outline)-1].To = edge.At((i + 1) / pieces)
		} else if wall {
			w.outline = append(w.outline, Leg{edge.At(i / pieces), edge.At((i + 1) / pieces)})
		}
		joined, before = wall, after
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
