package guidance

import (
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// corner returns the end of the next straight stretch towards a waypoint.
func (w *waypoint) corner() rollout.Vector {
	if len(w.via) > 0 {
		return w.via[0]
	}
	return w.position
}

// corners yields the ends of all the stretches ahead. A route that is blocked ends them.
func (r *route) corners(yield func(rollout.Vector) bool) {
	for _, next := range r.ahead {
		for _, corner := range next.via {
			if !yield(corner) {
				return
			}
		}
		if len(next.via) > 0 && next.blocked != "" || !yield(next.position) {
			return
		}
		for i, point := range next.beyond {
			if !yield(point) || i == len(next.beyond)-1 {
				return
			}
		}
	}
}

// legs returns the next two waypoints that are no bends. Either may be nil, but the first only with none ahead.
func (r *route) legs() (leg, next *waypoint) {
	for i, waypoint := range r.ahead {
		switch {
		case waypoint.bend && i < len(r.ahead)-1:
		case leg == nil:
			leg = waypoint
		default:
			return leg, waypoint
		}
	}
	return leg, nil
}

// lastStretch returns the ends of the straight on which the present leg ends.
func (r *route) lastStretch(leg *waypoint) (from, to rollout.Vector) {
	from, to = r.from, leg.position
	if last := len(leg.via) - 1; last >= 0 {
		if to = leg.via[last]; last > 0 {
			from = leg.via[last-1]
		}
	}
	return from, to
}

// divert puts a track in place of the straight way to a waypoint, or with none goes straight there from the aircraft.
func (r *route) divert(leg *waypoint, track []rollout.Vector, aircraft rollout.Vector) {
	if leg.via, leg.shaped = nil, false; len(track) > 1 {
		aircraft, leg.via = track[0], track[1:]
	}
	end := slices.Index(r.ahead, leg)
	first := end
	for ; first > 0 && r.ahead[first-1].bend && len(leg.via) > 0; first-- {
		r.ahead[first-1].bypassed = true
	}
	if r.ahead = slices.Delete(r.ahead, first, end); r.ahead[0] == leg {
		r.from, r.along = aircraft, 0
	}
}

// remaining returns the metres to the next waypoint, by way of its route.
func (r *route) remaining(world *rollout.World, aircraft rollout.Vector) (length float64) {
	leg := r.ahead[0]
	if len(leg.via) > 0 {
		length, aircraft = distanceTo(world, aircraft, r.point()), r.point()
	}
	for _, corner := range leg.via {
		length, aircraft = length+distanceTo(world, aircraft, corner), corner
	}
	return length + distanceTo(world, aircraft, leg.position)
}

// pointAhead returns the place some level metres past the point, or the end.
func (r *route) pointAhead(distance float64) rollout.Vector {
	at := r.point()
	for corner := range r.corners {
		way := corner.Sub(at)
		length := way.Level().Norm()
		if length > distance {
			return at.Add(way.Scale(distance / length))
		}
		at, distance = corner, distance-length
	}
	return at
}
