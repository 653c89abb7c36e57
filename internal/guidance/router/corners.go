package router

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// mendCorners traces the legs at each corner that an autopilot could not round. Only a straight leg makes a corner at a target.
func (s *space) mendCorners(legs []Leg) {
	for i := 1; i < len(legs); i++ {
		in, out := &legs[i-1], &legs[i]
		if !in.Straight && !out.Straight {
			continue
		}
		last := len(in.Waypoints) - 1
		before := in.Track[0]
		if last > 0 {
			before = in.Waypoints[last-1]
		}
		if !s.rounds(before, in.Waypoints[last], out.Waypoints[0]) {
			in.Straight, in.Waypoints, out.Straight, out.Waypoints = false, in.traced, false, out.traced
			i = max(i-2, 0) // The corner before has changed too.
		}
	}
}

// rounds reports whether the triangle in which a corner is cut is clear, and the cut not too steep.
func (s *space) rounds(before, corner, after rollout.Vector) bool {
	in, out := corner.Sub(before).Level(), after.Sub(corner).Level()
	angle := math.Abs(math.Remainder(courseOf(out)-courseOf(in), 2*math.Pi))
	reach := min(s.radius*min(math.Tan(angle/2), 2), in.Norm(), out.Norm())
	if reach > 1 && angle > sharpestCorner/2 { // The same height must be gained on a shorter way.
		rise := reach * ((before.Down-corner.Down)/in.Norm() + (corner.Down-after.Down)/out.Norm())
		length := reach * max(angle/math.Tan(angle/2), 1)
		if climb, sink := s.envelope.Gradients(s.World.Wind.Level().Norm()); rise > climb*length || -rise > sink*length {
			return false
		}
	}
	for ; reach > 1; reach -= max(s.whole.Level, 1) {
		from, to := clearance.Leg{From: corner, To: before}.At(reach/in.Norm()), clearance.Leg{From: corner, To: after}.At(reach/out.Norm())
		if s.airspace.Leg(from, to, s.whole) != clearance.None {
			return false
		}
	}
	return true
}
