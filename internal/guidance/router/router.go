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
	for i := 0; i < len(query.Targets) && route.Blocked == nil && ctx.Err() == nil; i++ {
		var leg Leg
		if i == 0 {
			leg, at, route.Blocked, route.Cramped = s.firstLeg(at)
		} else {
			leg, at, route.Blocked = newJourney(s, at, query.Targets[i:]).solve()
		}
		if route.Blocked != nil {
			route.Blocked.Target = i
		}
		if len(leg.Track) > 0 {
			route.Legs, route.Length, route.Time = append(route.Legs, leg), route.Length+leg.Length, route.Time+leg.Time
		}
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
