package geo

import (
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// plainCorners is the most corners that an outline keeps as they are.
	plainCorners = 100
	// outlineTolerance is how far a finer outline may be moved to save corners, m.
	outlineTolerance = 1.0
)

// trim keeps of a polygon what is inside an area, with fewer corners.
func trim(corners []rollout.Vector, area Area) []rollout.Vector {
	for _, inside := range [...]func(rollout.Vector) float64{
		func(v rollout.Vector) float64 { return v.North - area.South }, func(v rollout.Vector) float64 { return area.North - v.North },
		func(v rollout.Vector) float64 { return v.East - area.West }, func(v rollout.Vector) float64 { return area.East - v.East },
	} {
		corners = clip(corners, inside)
	}
	if len(corners) < 3 {
		return nil
	}
	// Three corners always stay, so that however thin it is, it is not lost.
	var kept []rollout.Vector
	ring, count := slices.Concat(corners, corners[:1]), len(corners)
	for third := range 3 {
		kept = thin(kept, ring[third*count/3:(third+1)*count/3+1])
	}
	return kept
}

// clip is one pass of Sutherland and Hodgman's method. It keeps where a linear function is not negative.
func clip(corners []rollout.Vector, inside func(rollout.Vector) float64) (kept []rollout.Vector) {
	for i, to := range corners {
		from := corners[(i+len(corners)-1)%len(corners)]
		if a, b := inside(from), inside(to); (a < 0) != (b < 0) {
			kept = append(kept, from.Add(to.Sub(from).Scale(a/(a-b))))
		}
		if inside(to) >= 0 {
			kept = append(kept, to)
		}
	}
	return kept
}

// thin appends the points of a line that Douglas and Peucker's method keeps, but not its last.
func thin(kept, line []rollout.Vector) []rollout.Vector {
	last, farthest, most := len(line)-1, 0, outlineTolerance
	for i := 1; i < last; i++ {
		if aside := line[i].DistanceToSegment(line[0], line[last]); aside > most {
			farthest, most = i, aside
		}
	}
	if farthest == 0 {
		return append(kept, line[0])
	}
	return thin(thin(kept, line[:farthest+1]), line[farthest:])
}
