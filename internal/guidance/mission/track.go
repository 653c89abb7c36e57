package mission

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Task is what kind of flight an order asks for.
type Task int

// The tasks.
const (
	Follow Task = iota // the Legs, starting at From
	Loiter             // on the Circle
	Wait               // round the Circle's centre, as round a goal
	GoHome
)

// Order says what to fly. Its slices never change.
type Order struct {
	Edition  int // changes with the rest
	Task     Task
	From     rollout.Vector
	Legs     []Leg
	Circle   Circle
	Airspeed float64 // m/s
	Afresh   bool    // the legs do not go on from those of the last order
}

// Leg leads to one place. The run needs to hear only how the first one ends.
type Leg struct {
	Serial   int // the same for as long as it is the same way to the same item; 0 if it is part of a turn
	Item     int // its number
	Position rollout.Vector
	Bends    []rollout.Vector // on the straight way, which only change the height
	Turn     []rollout.Vector // to be flown in place of the straight way
	// Beyond is shown to the planner in place of the later legs, so that it does not cut the corner.
	Beyond []rollout.Vector
}

// longestTurn is in turn radii. A longer leg onto a line is flown as it was drawn, until that far from its end.
const longestTurn = 8

// Seconds of level flight before a line begins: in the turn from the line before, where time counts, and from anywhere else.
const briskSettle, longSettle = 2.5, 4

// lay orders the track from a pose through the stops in sight.
func (r *Run) lay(s *Situation, start pose) {
	order := &r.order
	*order = Order{Edition: order.Edition + 1, From: start.at, Airspeed: r.stops[0].airspeed}
	const routed = 3 // legs, since the next one is searched ahead of time, with a view to the one after
	for i, beyond := 0, 0.0; i < len(r.stops) && (beyond < s.Sight || i < routed); i++ {
		stop := &r.stops[i]
		step := &r.steps[stop.index]
		leg := Leg{Serial: stop.serial, Item: step.Item.Number, Position: stop.position}
		if apart(start.at, stop.from) < 1 || stop.exact {
			leg.Bends = step.Bends(stop.before)
		}
		if step.Action.Loiters() {
			if order.Legs = append(order.Legs, r.enter(s, stop, leg, start.at)); i == 0 {
				order.Circle = r.circleOf(stop, s)
			}
			return
		}
		if r.settle = longSettle; i == 0 && r.last.exact && !r.resumed && !r.line.again || i > 0 && r.stops[i-1].exact {
			r.settle = briskSettle
		}
		arrival, next := pose{stop.position, bearing(stop.position.Sub(start.at))}, r.after(i)
		switch {
		case beyond >= s.Sight:
		case i == 0 && r.revisit.due:
			if arrival.course = start.course; next != nil && next.exact {
				arrival.course = next.course()
			}
			leg.Turn, leg.Bends, r.revisit.leaving = r.turn(s, nil, start, arrival, stop.airspeed), nil, true
		case stop.exact:
			arrival.course = stop.course()
			r.join(s, i, &leg, start)
		case next != nil && next.exact:
			if r.approach(s, &leg, start, pose{stop.position, next.course()}, stop.airspeed); leg.Turn != nil {
				arrival.course = next.course()
			}
		case i == 0 && stop.before >= 0 && r.steps[stop.before].Action.Loiters() && !r.steps[stop.before].TangentExit && !r.resumed:
			share := min(2*apart(start.at, stop.from)/stop.length(), 0.5)
			leg.Bends = []rollout.Vector{stop.from.Add(stop.position.Sub(stop.from).Scale(share))}
		}
		if r.fliesOver(s, i, arrival.course) {
			if !stop.exact && leg.Turn == nil {
				leg.Position = leg.Position.Add(unit(arrival.course).Scale(step.Amount))
			}
			leg.Beyond = []rollout.Vector{leg.Position.Add(unit(arrival.course).Scale(s.Sight))}
		}
		if order.Legs = append(order.Legs, leg); i > 0 {
			beyond += length(start.at, leg.Turn, leg.Position)
		}
		if start = arrival; r.endsTrack(i) {
			return
		}
	}
}

func (r *Run) after(i int) *stop {
	if i+1 < len(r.stops) {
		return &r.stops[i+1]
	}
	return nil
}

// endsTrack reports whether the way on from a stop can only be laid once the aircraft is there.
func (r *Run) endsTrack(i int) bool {
	next := r.after(i)
	return next == nil || next.index == r.stops[i].index || r.steps[next.index].Here || r.steps[next.index].Action == geo.Land
}

func length(from rollout.Vector, via []rollout.Vector, to rollout.Vector) (metres float64) {
	for _, point := range via {
		metres, from = metres+apart(from, point), point
	}
	return metres + apart(from, to)
}

// fliesOver reports whether a stop must be passed before the turn to the next begins.
func (r *Run) fliesOver(s *Situation, i int, course float64) bool {
	stop, next := &r.stops[i], r.after(i)
	step, radius := &r.steps[stop.index], s.Aircraft.radius(stop.airspeed)
	if r.endsTrack(i) {
		return true
	}
	if then := r.after(i + 1); next.exact || then != nil && then.exact && next.length() < longestTurn*radius && r.steps[next.index].Action == geo.FlyTo {
		return false // A planned turn starts there.
	}
	cut := radius * (1/math.Cos(between(course, next.course())/2) - 1)
	return step.Amount > 0 || (stop.exact || stop.momentary) && cut > onLine/10 || step.Radius > 0 && cut > step.Radius
}

// enter leads onto a loiter's circle along a tangent. What is left of the climb is flown on the circle.
func (r *Run) enter(s *Situation, stop *stop, leg Leg, from rollout.Vector) Leg {
	circle := r.circleOf(stop, s)
	angle := circle.tangent(from, 1)
	leg.Position = circle.at(angle)
	takes := apart(from, leg.Position) / max(rollout.Headway(stop.airspeed, s.World.Wind, leg.Position.Sub(from)), 1)
	leg.Position.Down = s.Aircraft.towards(from.Down, circle.Centre.Down, stop.airspeed, takes)
	for len(leg.Bends) > 0 && apart(leg.Bends[len(leg.Bends)-1], circle.Centre) < 2*circle.Radius {
		leg.Bends = leg.Bends[:len(leg.Bends)-1]
	}
	leg.Beyond = circle.arc(nil, leg.Position, angle+circle.side()*circle.stride(), s, s.Sight/circle.Airspeed)
	return leg
}

// approach ends a leg with the turn onto the line that starts there.
func (r *Run) approach(s *Situation, leg *Leg, start, end pose, airspeed float64) {
	var lead []rollout.Vector
	if way, near := end.at.Sub(start.at), longestTurn*s.Aircraft.radius(airspeed); way.Level().Norm() > near {
		from := start.at
		for _, bend := range leg.Bends {
			if apart(bend, end.at) > near {
				lead, from = append(lead, bend), bend
			}
		}
		start = pose{end.at.Add(from.Sub(end.at).Scale(near / 2 / apart(from, end.at))), bearing(way)}
		lead = append(lead, start.at)
		if !s.Airspace.Clear(end.at.Sub(way), lead) {
			return // The router must find the way.
		}
	}
	if turn := r.turn(s, lead, start, end, airspeed); turn != nil {
		leg.Turn, leg.Bends = turn, nil
	}
}

// join puts a turn before a leg that is to be flown whole, unless the aircraft will be on it already.
func (r *Run) join(s *Situation, i int, leg *Leg, start pose) {
	stop := &r.stops[i]
	end := pose{stop.from, stop.course()}
	switch {
	case i > 0 && between(start.course, end.course) < gentlest(&s.Aircraft, stop.airspeed), i > 0 && !r.stops[i-1].exact:
		return
	case i == 0:
		var passed int
		end.at, passed = r.onLeg(r.line.done)
		if leg.Bends = leg.Bends[passed:]; !r.line.joining {
			r.order.From = end.at
			return
		}
	}
	entry := Leg{Item: leg.Item, Position: end.at}
	r.approach(s, &entry, start, end, stop.airspeed)
	if entry.Turn != nil || i == 0 {
		r.order.Legs = append(r.order.Legs, entry)
	}
}

// turn appends the quickest turn that keeps clear of the hard limits, or returns nil.
func (r *Run) turn(s *Situation, lead []rollout.Vector, from, to pose, airspeed float64) []rollout.Vector {
	if s.Elapsed == 0 {
		return nil // It would be out of date before it was flown.
	}
	least := 0.0
	if !s.World.FollowsTerrain() {
		least = s.Aircraft.climbTime(from.at.Down, to.at.Down, airspeed)
	}
	for _, manoeuvre := range r.turner.search(from, to, airspeed, least, r.settle, s.World.Wind, &s.Aircraft) {
		if points := r.turner.trace(lead, &manoeuvre, from.at, to.at); s.Airspace.Clear(from.at, points[len(lead):]) {
			return points
		}
	}
	return nil
}
