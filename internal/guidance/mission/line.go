package mission

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Distances from a survey line, m.
const (
	onLine    = 3.0  // nearer is on it; a corner that is cut by less is flown through
	offLine   = 10.0 // further has left it
	offHeight = 15.0 // likewise, above or under
	nearLine  = 50.0 // the autopilot was flying it
)

// line follows what has been flown of a leg that must be flown whole. Places on it are metres from its start.
type line struct {
	joining bool    // the aircraft is turning onto it, at done
	done    float64 // where the aircraft was last on it
	off     bool
	left    bool // it has been, from gap[0] to gap[1]
	gap     [2]float64
	again   bool // this is the second pass
}

// offset returns how far a position is along the present leg, and how far to its side.
func (r *Run) offset(position rollout.Vector) (along, aside float64) {
	way, offset := r.stops[0].position.Sub(r.from).Level(), position.Sub(r.from)
	length := max(way.Norm(), 1e-9)
	return offset.Dot(way) / length, math.Abs(cross(way, offset)) / length
}

// onLeg returns a place on the present leg, and how many of its bends lie before that.
func (r *Run) onLeg(along float64) (at rollout.Vector, passed int) {
	from, to := r.from, r.stops[0].position
	for _, bend := range r.steps[r.index].Bends(r.before) {
		if apart(bend, r.from) > along {
			to = bend
			break
		}
		from, passed = bend, passed+1
	}
	return from.Add(to.Sub(from).Scale((along - apart(from, r.from)) / max(apart(from, to), 1e-9))), passed
}

// Rejoin appends the way back onto a line that has been left, from some metres before the place. It is empty on any other leg.
func (r *Run) Rejoin(points []rollout.Vector, leadIn float64) []rollout.Vector {
	if r.order.Task != Follow || !r.stops[0].exact {
		return points
	}
	at, _ := r.onLeg(r.line.done)
	return append(points, at.Sub(unit(r.stops[0].course()).Scale(leadIn)), at)
}

// gentlest returns the sharpest corner, in radians, that can be flown through without leaving the lines.
func gentlest(aircraft *Aircraft, airspeed float64) float64 {
	radius := aircraft.radius(airspeed)
	return 2 * math.Acos(radius/(radius+onLine))
}

// settled reports whether the aircraft can go on from where the present leg is done, without turning onto it afresh.
func (r *Run) settled(s *Situation) bool {
	along, aside := r.offset(s.Position)
	stop := &r.stops[0]
	return aside < offLine && along < r.line.done+offLine+s.Velocity.Norm()*s.Elapsed.Seconds() &&
		between(bearing(s.Velocity), bearing(stop.position.Sub(r.from))) < gentlest(&s.Aircraft, stop.airspeed)
}

// watch notes the stretch of a line that is missed.
func (r *Run) watch(s *Situation) {
	l := &r.line
	along, aside := r.offset(s.Position)
	along = min(max(along, 0), apart(r.stops[0].position, r.from))
	high := 0.0
	// Without an obstacle, what keeps the aircraft from the line's height would do so again.
	if (len(s.World.Obstacles) > 0 || s.World.Shapes != nil) && !s.World.FollowsTerrain() {
		at, _ := r.onLeg(along)
		high = math.Abs(s.Position.Down - min(at.Down, -s.Lowest))
	}
	switch {
	case s.Elapsed == 0:
		if aside < offLine && along > l.done && along < l.done+nearLine {
			l.done = along
		}
	case aside > offLine || high > offHeight:
		if !l.left {
			l.left, l.gap = true, [2]float64{l.done, l.done}
		}
		l.off = true
	case aside < onLine && high < offHeight/2:
		l.done, l.off = max(l.done, along), false
	}
	if l.off {
		l.gap[1] = max(l.gap[1], along)
	}
}

// goBack returns whether a stretch that was missed is to be flown again. It is tried once more, if it and a turn onto it are clear.
func (r *Run) goBack(s *Situation) bool {
	l, stop := &r.line, &r.stops[0]
	if !l.left || !stop.line {
		return false
	}
	from, _ := r.onLeg(l.gap[0])
	to, _ := r.onLeg(l.gap[1])
	to = to.Add(unit(stop.course()).Scale(s.Aircraft.radius(stop.airspeed))) // room to turn away
	var back Leg
	r.settle = longSettle
	if !l.again && !s.Routed && s.Airspace.Clear(from, []rollout.Vector{to}) {
		r.approach(s, &back, pose{s.Position, bearing(s.Velocity)}, pose{from, stop.course()}, stop.airspeed)
	}
	if back.Turn == nil {
		r.tellGap(l.gap, unflown)
		l.left = false
		return false
	}
	r.tellGap(l.gap, "is flown again")
	*l = line{joining: true, again: true, done: l.gap[0]}
	return true
}

const unflown = "stays unflown"

// tellGap takes places on the present leg, and counts them from the start of the line as it was drawn.
func (r *Run) tellGap(gap [2]float64, fate string) {
	from, to := r.drawnEnds(&r.stops[0])
	drawn := func(along float64) float64 { return min(max(along+apart(from, r.from), 0), apart(from, to)) }
	r.tell(r.index, LeftLine, fmt.Sprintf("from %.0f to %.0f m along it, which %s", drawn(gap[0]), drawn(gap[1]), fate))
}

// closeLine reports what the present leg leaves unflown, if it is a line. Short says that its end was not reached.
func (r *Run) closeLine(short bool) {
	l, stop := &r.line, &r.stops[0]
	if !stop.line {
		return
	}
	rest := [2]float64{l.done, math.Inf(1)}
	if from, _ := r.drawnEnds(stop); short && l.done == 0 {
		rest[0] = math.Inf(-1)
	} else if apart(from, r.from) > 1 {
		r.tellGap([2]float64{math.Inf(-1), 0}, unflown)
	}
	if l.left && l.gap[0] < l.done {
		r.tellGap([2]float64{l.gap[0], min(l.gap[1], l.done)}, unflown)
	}
	if short {
		r.tellGap(rest, unflown)
	}
}
