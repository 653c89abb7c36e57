package navigator

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Navigator keeps the ground that it last read. The zero value is ready, and it is not safe for concurrent use.
type Navigator struct {
	origin geo.Origin
	area   geo.Area
	grid   *rollout.Terrain
}

// Answer returns a guidance.Route or a guidance.WayHome. It means nothing if the context has ended.
func (n *Navigator) Answer(ctx context.Context, question *guidance.Question, source site.Ground) guidance.Input {
	ground := n.ground(source, question.Query.World.Terrain)
	if question.Purpose == guidance.Homeward {
		return wayHome(ctx, question, ground)
	}
	return find(ctx, question, question.Query, ground)
}

// ground falls back on what guidance holds, where there is no file or it cannot be read.
func (n *Navigator) ground(source site.Ground, held *rollout.Terrain) Ground {
	return func(ctx context.Context, area geo.Area) (*rollout.Terrain, bool, error) {
		const slack = 1000 // m, for the next question
		size := func(a geo.Area) float64 { return (a.North - a.South + 2*slack) * (a.East - a.West + 2*slack) }
		// A much larger area is read more coarsely.
		if n.grid != nil && n.origin == source.Origin && n.area.Holds(area) && size(n.area) < 4*size(area) {
			return n.grid, false, nil
		}
		area = geo.Area{South: area.South - slack, West: area.West - slack, North: area.North + slack, East: area.East + slack}
		grid, whole, err := source.Read(ctx, area)
		if err != nil || grid == nil || whole || held == nil {
			return held, true, ctx.Err()
		}
		n.origin, n.area, n.grid = source.Origin, area, grid
		return grid, false, nil
	}
}

// find routes to the query's first target.
func find(ctx context.Context, question *guidance.Question, query router.Query, ground Ground) guidance.Route {
	target := query.Targets[0]
	answer := guidance.Route{To: target.Position}
	if world := query.World; question.Planned && world.FollowsTerrain() {
		if above := world.HeightAboveGround(query.Start); !math.IsNaN(above) {
			query.Start.Down += above - (world.Band.Min+world.Band.Max)/2
		}
	}
	straight := newLine(&query)
	answer.Length, answer.Time = straight.measure()
	if !question.Leg {
		straight = straight.asFlown()
	}
	if !question.Insist && straight.free() {
		return answer
	}
	searched := query
	if question.Leg {
		// A leg is flown nearer to how it was drawn with less in reserve, and to sink late only leaves the aircraft high.
		const sink = 1.45 // of the way out's, which is then under nine tenths of the limit
		searched.Limits.Pitch.Value.Min, searched.Model.Climb.Min = sink*query.Limits.Pitch.Value.Min, sink*query.Model.Climb.Min
	}
	route, err := Search(ctx, ground, &searched)
	if err == nil && question.Bold && lacksRoom(route.Blocked) {
		tight := tightened(searched)
		if bold, err := router.Find(ctx, tight); err == nil && (bold.Blocked == nil || bold.Blocked.Target > 0) {
			route, searched.Airspeed = bold, tight.Airspeed
		}
	}
	if err != nil {
		answer.Blocked, answer.Unknown = err.Error(), true
		return answer
	}
	if blocked := route.Blocked; blocked != nil && blocked.Part != router.AtStart {
		if track := retrace(searched, question.Trail); track != nil {
			answer.Track, answer.Tight = corners(track), true
			answer.Length, answer.Time = measure(&query, track)
			return answer
		}
	}
	if blocked := route.Blocked; blocked != nil && blocked.Target == 0 {
		answer.Blocked, answer.Short, answer.Unknown = blocked.String(), blocked.Short, blocked.Part == router.AtStart
		answer.Holds, answer.Centre = route.Circle.Radius > 0 && final(route, query.World), route.Circle.Centre
		if len(route.Legs) == 0 || straight.length()-blocked.Short < 2*route.Radius {
			answer.Length, answer.Time = 0, 0 // It is as near as it can get.
			return answer
		}
	}
	leg := &route.Legs[0]
	query.World = searched.World
	if question.Insist || !leg.Straight && !newLine(&query).suffices(leg, route.Radius, question) {
		answer.Track, answer.Tight = corners(leg.Track), route.Cramped || searched.Airspeed < query.Airspeed
	}
	answer.Length, answer.Time = measure(&query, leg.Track)
	return answer
}

// measure returns a track's metres, and its seconds at the cruising airspeed: the aircraft slows only where it must.
func measure(query *router.Query, track []rollout.Vector) (length, time float64) {
	for i, to := range track[1:] {
		way := to.Sub(track[i])
		length, time = length+way.Norm(), time+way.Norm()/groundSpeed(query, way)
	}
	return length, time
}

func lacksRoom(blocked *router.Blockage) bool {
	return blocked != nil && blocked.Target == 0 && blocked.Cause == router.NoRoom && blocked.Part != router.AtStart
}

// tightened asks for no more room than the aircraft needs at best. A route allows in every turn for the wind from behind, and keeps
// a reserve of bank, so it refuses some passages that can be flown. The gatekeeper turns the aircraft back from one that cannot.
func tightened(query router.Query) router.Query {
	world := *query.World
	world.Wind, query.World = world.Wind.Scale(0.5), &world
	query.Model.TurnGain, query.Airspeed = 1.25*query.Model.TurnGain, query.Limits.Airspeed.Value.Min
	return query
}

// final reports a blockage that the planner will not get past either. It may leave a band for a moment, and thread between obstacles.
func final(route *router.Route, world *rollout.World) bool {
	blocked := route.Blocked
	switch {
	case blocked.GaveUp || blocked.Part != router.OnTheWay && blocked.Short < 4*route.Radius:
		return false
	case world.FollowsTerrain():
		return blocked.CutOff && blocked.Cause == router.Cause(clearance.FenceWall)
	}
	return blocked.CutOff || len(world.Obstacles) == 0
}

// wayHome tries the nearest place first, and no place that cannot be sooner than the best.
func wayHome(ctx context.Context, question *guidance.Question, ground Ground) guidance.WayHome {
	type place struct {
		query   router.Query
		number  int
		soonest float64 // s
	}
	var places []place
	for i := range question.Query.Targets {
		query := question.Query
		query.Targets = query.Targets[i : i+1]
		way := query.Targets[0].Position.Sub(query.Start).Level()
		places = append(places, place{query, i, way.Norm() / groundSpeed(&query, way)})
	}
	slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(a.soonest, b.soonest) })
	var best guidance.WayHome
	for i, place := range places {
		if i > 0 && best.Route.Blocked == "" && best.Route.Time <= place.soonest {
			break
		}
		if route := find(ctx, question, place.query, ground); i == 0 || sooner(&route, &best.Route) {
			best = guidance.WayHome{Route: route, Rally: place.number}
		}
	}
	if question.Autopilot != nil {
		best.Warning = warn(ctx, question.Query, question.Autopilot, ground)
	}
	return best
}

func sooner(route, than *guidance.Route) bool {
	switch {
	case route.Unknown != than.Unknown:
		return than.Unknown
	case route.Blocked != "" || than.Blocked != "":
		return route.Blocked == "" || than.Blocked != "" && route.Short < than.Short
	}
	return route.Time < than.Time
}

// corners leaves out the points of a track that lie on the line between those that it keeps.
func corners(track []rollout.Vector) []rollout.Vector {
	const tolerance = 0.05 // m
	kept := []rollout.Vector{track[0]}
	for i := 1; i < len(track); i++ {
		if i == len(track)-1 || track[i].DistanceToSegment(kept[len(kept)-1], track[i+1]) > tolerance {
			kept = append(kept, track[i])
		}
	}
	return kept
}
