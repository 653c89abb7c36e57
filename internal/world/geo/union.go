package geo

import (
	"cmp"
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// A circle becomes a polygon inside it. The zones share a number of corners, since the work grows with its square, and the bridge waits for it.
	sharedCorners, leastCorners, mostCorners = 512, 12, 128
	// hair is far under the centimetre to which an autopilot stores a corner, and far over rounding, m.
	hair = 1e-6
)

// ring is a closed outline, with the space to fly in on its right.
type ring []rollout.Vector

// Unite merges one inclusion zone with those that overlap it, directly or by way of others, and says how many it took.
// The result is a zone to stay inside, and one to stay out of for each hole. It never allows what none of the zones does.
// If it would have too many vertices, or its outline does not close, it is the one zone alone.
func Unite(zones []rollout.Zone, first, mostVertices int) (merged []rollout.Zone, count int) {
	rings := joinedTo(zones, first)
	if len(rings) > 1 {
		if merged = enclose(outerEdges(rings)); merged != nil && Vertices(merged) <= mostVertices {
			return merged, len(rings)
		}
	}
	return []rollout.Zone{zones[first]}, 1
}

// Vertices counts as [rollout.MaxFenceVertices] does.
func Vertices(zones []rollout.Zone) (count int) {
	for _, zone := range zones {
		count += max(len(zone.Polygon), 1)
	}
	return count
}

func newRing(zone *rollout.Zone, circleCorners int) ring {
	corners := ring(slices.Clone(zone.Polygon))
	for i := 0; len(zone.Polygon) == 0 && i < circleCorners; i++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(circleCorners))
		corners = append(corners, zone.Centre.Level().Add(rollout.Vector{North: cos, East: sin}.Scale(zone.Radius)))
	}
	if !corners.clockwise() {
		slices.Reverse(corners)
	}
	return corners
}

func (r ring) edges(yield func(from, to rollout.Vector) bool) {
	for i, from := range r {
		if !yield(from, r[(i+1)%len(r)]) {
			return
		}
	}
}

func (r ring) clockwise() bool {
	area := 0.0
	for from, to := range r.edges {
		area += side(r[0], from, to)
	}
	return area > 0
}

// covers reports whether the ring holds the ground just left of the middle of a piece of an edge.
func (r ring) covers(from, to rollout.Vector) bool {
	along := to.Sub(from)
	left := rollout.Vector{North: along.East, East: -along.North}.Scale(hair / along.Norm())
	return (&rollout.Zone{Polygon: r}).Clearance(from.Add(along.Scale(0.5)).Add(left)) > 0
}

// pieces cuts the edges of a ring wherever others meet them.
func (r ring) pieces(others []ring) (pieces [][2]rollout.Vector) {
	for from, to := range r.edges {
		cuts := []rollout.Vector{from, to}
		for _, other := range others {
			for a, b := range other.edges {
				if at, met := meeting(from, to, a, b); met {
					cuts = append(cuts, at)
				}
			}
		}
		slices.SortFunc(cuts, func(a, b rollout.Vector) int { return cmp.Compare(a.Sub(from).Norm(), b.Sub(from).Norm()) })
		for cuts = slices.Compact(cuts); len(cuts) > 1; cuts = cuts[1:] {
			pieces = append(pieces, [2]rollout.Vector(cuts))
		}
	}
	return pieces
}

// meeting returns where a second edge starts on the first, or crosses it. A crossing has the same bits for both edges.
func meeting(from, to, a, b rollout.Vector) (rollout.Vector, bool) {
	offset := func(from, to, point rollout.Vector) float64 { // times the edge's length
		if area := side(from, to, point); math.Abs(area) > hair/10*(math.Abs(to.North-from.North)+math.Abs(to.East-from.East)) {
			return area
		}
		return 0
	}
	if start := offset(from, to, a); start == 0 {
		return a, a.Sub(from).Dot(a.Sub(to)) < 0
	} else if start*offset(from, to, b) >= 0 || offset(a, b, from)*offset(a, b, to) >= 0 {
		return a, false
	}
	if cmp.Or(cmp.Compare(from.North, a.North), cmp.Compare(from.East, a.East)) > 0 {
		from, to, a, b = a, b, from, to
	}
	before, after := offset(a, b, from), offset(a, b, to)
	return from.Add(to.Sub(from).Scale(before / (before - after))), true
}

// overlaps is true too of rings that share a stretch of an edge, but not of those that only touch at a point.
func (r ring) overlaps(other ring) bool {
	reaches := func(r, other ring) bool {
		return slices.ContainsFunc(r.pieces([]ring{other}), func(piece [2]rollout.Vector) bool {
			return other.covers(piece[0], piece[1]) || other.covers(piece[1], piece[0])
		})
	}
	return reaches(r, other) || reaches(other, r)
}

// joinedTo keeps the order of the zones, so that each of a group gives the same outline.
func joinedTo(zones []rollout.Zone, first int) (joined []ring) {
	rings, reached := make([]ring, len(zones)), []int{first}
	for i := range zones {
		rings[i] = newRing(&zones[i], min(max(sharedCorners/len(zones), leastCorners), mostCorners))
	}
	for next := 0; next < len(reached); next++ {
		for i, other := range rings {
			if !slices.Contains(reached, i) && rings[reached[next]].overlaps(other) {
				reached = append(reached, i)
			}
		}
	}
	slices.Sort(reached)
	for _, i := range reached {
		joined = append(joined, rings[i])
	}
	return joined
}

// outerEdges returns the pieces that have no ring on their left, each once.
func outerEdges(rings []ring) (outer [][2]rollout.Vector) {
	for i, own := range rings {
		others := slices.Delete(slices.Clone(rings), i, i+1)
		for _, piece := range own.pieces(others) {
			if !slices.Contains(outer, piece) && !slices.ContainsFunc(others, func(r ring) bool { return r.covers(piece[0], piece[1]) }) {
				outer = append(outer, piece)
			}
		}
	}
	return outer
}

// enclose chains pieces into zones. It returns nil unless they close, and just one is an outside.
func enclose(pieces [][2]rollout.Vector) []rollout.Zone {
	var outsides, holes []rollout.Zone
	for len(pieces) > 0 {
		var corners ring
		for at := pieces[0][0]; len(corners) == 0 || at != corners[0]; {
			next := slices.IndexFunc(pieces, func(piece [2]rollout.Vector) bool { return piece[0] == at })
			if next < 0 {
				return nil
			}
			corners, at = append(corners, at), pieces[next][1]
			pieces = slices.Delete(pieces, next, next+1)
		}
		switch {
		case len(corners) < 3:
			return nil
		case corners.clockwise():
			outsides = append(outsides, rollout.Zone{Polygon: corners})
		default:
			holes = append(holes, rollout.Zone{Polygon: corners, Exclude: true})
		}
	}
	if len(outsides) != 1 {
		return nil
	}
	return append(outsides, holes...)
}
