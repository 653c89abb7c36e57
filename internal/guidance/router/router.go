// Package router finds a route that the aircraft can fly, however far round it must go, or says what blocks the way.
//
// It searches over position and course only. Each place carries the heights that can be reached there, and one is chosen at the end.
// It reads no clock and no file, and its work is bounded by counts, so the same query always gives the same route.
package router

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// DefaultExpansions bounds one search. Each takes about 400 bytes. A search also ends once an eighth of them have brought it no nearer.
const DefaultExpansions = 250_000

// longestLeg is in metres. A track's memory grows with its length.
const longestLeg = 1e6

// Query asks for a route from a start through some targets.
type Query struct {
	Start   rollout.Vector
	Course  float64 // over the ground at the start, rad clockwise from north
	Targets []Target
	// World gives the wind and the hard limits, with any default floor in its fence. In a band, the targets' heights are not used.
	World  *rollout.World
	Limits wayout.Limits
	Model  rollout.Model
	Policy clearance.Policy
	// Airspeed, in m/s, gives the time, and widens the turns if it cannot fly the way out's. 0 is the least.
	Airspeed float64
	// Expansions bounds each search's time and memory; 0 for DefaultExpansions.
	Expansions int
	// Unaided says that an autopilot is to fly the route alone, so it is never Cramped.
	Unaided bool
	// Stray is added to the margins, for whatever follows the route less closely than guidance does. It grows from nothing at the start.
	Stray clearance.Margin
}

// Target is a place to fly over.
type Target struct {
	Position rollout.Vector
	// Bends are points on the straight way to it that only change the height. They are kept if that way is free.
	Bends []rollout.Vector
}

// Route leads through the targets or, if Blocked is set, to the place nearest to the first that cannot be reached.
type Route struct {
	Legs []Leg // one for each target, up to the one that is blocked; that one has none if no place is nearer
	// Circle is clear, with all that is inside it, and touches the route's end. Its radius is 0 if there is none.
	Circle  wayout.Circle
	Radius  float64 // of the turns, m; where there is no other way, one into the wind may be tighter
	Length  float64 // m
	Time    float64 // s
	Blocked *Blockage
	// Cramped says that the start could be left only with all the bank at the least airspeed, and perhaps inside the margins.
	// That lasts until the first place where a lap of the route's turns fits.
	Cramped bool
}

// Leg is the way to one target.
type Leg struct {
	// Track is the curve to fly, from the end of the leg before, at points a few metres apart.
	Track []rollout.Vector
	// Waypoints are the same way as straight legs, without its start. They are clear as they are, and with their corners rounded.
	Waypoints []rollout.Vector
	Straight  bool    // the straight way is free, and Waypoints are just the target's bends and the target
	Length    float64 // of the track, m
	Time      float64 // s

	traced []rollout.Vector // the waypoints that follow the track
}

// Find returns an error only for a query that makes no sense, or a context that has ended.
func Find(ctx context.Context, query Query) (*Route, error) {
	if err := query.validate(); err != nil {
		return nil, err
	}
	s := newSpace(ctx, &query)
	route := &Route{Radius: s.radius, Blocked: s.refusal()}
	at := place{pose: pose{query.Start.Level(), query.Course}, heights: only(-query.Start.Down)}
	before := at
	for i := 0; i < len(query.Targets) && route.Blocked == nil && ctx.Err() == nil; i++ {
		var leg Leg
		from := at
		if i == 0 {
			leg, at, route.Blocked, route.Cramped = s.firstLeg(from)
		} else if leg, at, route.Blocked = newJourney(s, from, query.Targets[i:]).solve(); route.Blocked.trapped() {
			if legs, ends, found := s.backtrack(before, from.course, query.Targets[i-1:]); found {
				route.Legs[i-1], leg, from, at, route.Blocked = legs[0], legs[1], ends[0], ends[1], nil
			}
		}
		if before = from; route.Blocked != nil {
			route.Blocked.Target = i
		}
		if len(leg.Track) > 0 {
			route.Legs = append(route.Legs, leg)
		}
	}
	for _, leg := range route.Legs {
		route.Length, route.Time = route.Length+leg.Length, route.Time+leg.Time
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s.mendCorners(route.Legs)
	if len(route.Legs) > 0 {
		route.Circle = s.circleAt(at)
	}
	return route, nil
}

// backtrack routes two legs again, with other courses over the first target than one from which the second had no way.
func (s *space) backtrack(start place, course float64, targets []Target) (legs [2]Leg, ends [2]place, found bool) {
	const tries = 3
	for avoid := []float64{course}; len(avoid) <= tries; avoid = append(avoid, ends[0].course) {
		var blocked *Blockage
		first := newJourney(s, start, targets)
		first.avoid = avoid
		if legs[0], ends[0], blocked = first.solve(); blocked != nil {
			break
		}
		if legs[1], ends[1], blocked = newJourney(s, ends[0], targets[1:]).solve(); !blocked.trapped() {
			return legs, ends, blocked == nil
		}
	}
	return legs, ends, false
}

func (q *Query) validate() error {
	if q.World == nil || len(q.Targets) == 0 {
		return errors.New("a route needs a world and at least one target")
	}
	if !q.Start.Finite() || !q.World.Wind.Finite() || math.IsNaN(q.Course-q.Course) || math.IsNaN(q.Airspeed) {
		return errors.New("the route's start, course, airspeed and wind must be finite")
	}
	if roll := q.Limits.Roll.Value; !(q.Limits.Airspeed.Value.Min > 0 && roll.Min < 0 && roll.Max > 0 && q.Model.TurnGain > 0) {
		return errors.New("a route needs an aircraft that flies forward, and turns to both sides")
	}
	from := q.Start
	for i, target := range q.Targets {
		far := func(at rollout.Vector) bool { return !(at.Sub(from).Norm() <= longestLeg) }
		if far(target.Position) || slices.ContainsFunc(target.Bends, far) {
			return fmt.Errorf("leg %d of the route is not finite, or is over %.0f km long; check its end, or split it", i+1, longestLeg/1000)
		}
		from = target.Position
	}
	return nil
}
