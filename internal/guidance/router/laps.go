package router

import (
	"iter"
	"math"
)

// laps yields ever longer arcs of whole laps, to each side, that make a way of some metres as long as is needed.
// The first has no length, if the way may be long enough. A tailwind flattens part of each lap, so they go up to twice the need.
func (s *space) laps(needed, metres float64) iter.Seq[arc] {
	lap := 2 * math.Pi * s.radius
	return func(yield func(arc) bool) {
		if needed <= metres+tolerance && !yield(arc{}) {
			return
		}
		var wide, tight float64 // the lengths that were last tried
		for spare := 1.005; spare < 2 && needed < longestLeg; spare *= 1.04 {
			lacking := spare*needed - metres
			if lacking <= 0 {
				continue
			}
			count, length := max(math.Floor(lacking/lap), 1), max(lacking, lap)
			for _, side := range sides {
				if length > wide && !yield(arc{side * 2 * math.Pi * count / length, length}) {
					return
				}
			}
			// Where wider laps have no room, one more of the tightest may.
			for _, side := range sides {
				if spare > 1.2 && (count+1)*lap > tight && !yield(arc{side / s.radius, (count + 1) * lap}) {
					return
				}
			}
			if wide = length; spare > 1.2 {
				tight = (count + 1) * lap
			}
		}
	}
}

// spiral returns the straight way with laps at one end that gain or lose what it cannot, or nil.
func (j *journey) spiral() track {
	direct := j.direct()
	for round := range j.laps(j.detour(j.start.heights.hull(), j.arrival), lengthOf(direct[:])) {
		for _, arcs := range [][]arc{{round, direct[0], direct[1], direct[2]}, {direct[0], direct[1], direct[2], round}} {
			if t, arrived := j.finish(track{{place: j.start}}, arcs...); arrived {
				return t
			}
		}
	}
	return nil
}
