package navigator

import (
	"context"
	"math"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// finding is the work on one question, for one target.
type finding struct {
	question *guidance.Question
	query    router.Query // as asked
	searched router.Query // with the world and the airspeed that gave the route
	straight line
	answer   guidance.Route
}

// find routes to the query's first target: straight, by a search, back along the trail, or else to the nearest place.
func find(ctx context.Context, question *guidance.Question, query router.Query, ground Ground) guidance.Route {
	f := newFinding(question, query)
	if !question.Insist && f.straight.free() {
		return f.answer
	}
	switch route, err := f.search(ctx, ground); {
	case err != nil:
		f.answer.Blocked, f.answer.Unknown = err.Error(), true
	case f.retraces(route):
	case f.staysShort(route):
	default:
		f.follow(route)
	}
	return f.answer
}

// newFinding starts with the straight way for an answer.
func newFinding(question *guidance.Question, query router.Query) *finding {
	if world := query.World; question.Planned && world.FollowsTerrain() {
		if above := world.HeightAboveGround(query.Start); !math.IsNaN(above) {
			query.Start.Down += above - (world.Band.Min+world.Band.Max)/2
		}
	}
	f := &finding{question: question, query: query, searched: query, answer: guidance.Route{To: query.Targets[0].Position}}
	f.straight = newLine(&f.query)
	if f.answer.Length, f.answer.Time = f.straight.measure(); !question.Leg {
		f.straight = f.straight.asFlown()
	}
	return f
}

// search asks again with less room if that is all that was lacking.
func (f *finding) search(ctx context.Context, ground Ground) (*router.Route, error) {
	if f.question.Leg {
		// A leg is flown nearer to how it was drawn with less in reserve, and to sink late only leaves the aircraft high.
		const sink = 1.45 // of the way out's, which is then under nine tenths of the limit
		f.searched.Limits.Pitch.Value.Min *= sink
		f.searched.Model.Climb.Min *= sink
	}
	route, err := Search(ctx, ground, &f.searched)
	if err == nil && f.question.Bold && lacksRoom(route.Blocked) {
		tight := tightened(f.searched)
		if bold, err := router.Find(ctx, tight); err == nil && (bold.Blocked == nil || bold.Blocked.Target > 0) {
			route, f.searched.Airspeed = bold, tight.Airspeed
		}
	}
	return route, err
}

// retraces answers with the way that the aircraft came, if the route is blocked and that is not.
func (f *finding) retraces(route *router.Route) bool {
	if route.Blocked == nil || route.Blocked.Part == router.AtStart {
		return false
	}
	track := retrace(f.searched, f.question.Trail)
	if track != nil {
		f.answer.Track, f.answer.Tight = corners(track), true
		f.answer.Length, f.answer.Time = measure(&f.query, track)
	}
	return track != nil
}

// staysShort notes what bars the target, if anything does, and reports whether the aircraft is already as near as it can get.
func (f *finding) staysShort(route *router.Route) bool {
	blocked, answer := route.Blocked, &f.answer
	if blocked == nil || blocked.Target > 0 {
		return false
	}
	answer.Blocked, answer.Short, answer.Unknown = blocked.String(), blocked.Short, blocked.Part == router.AtStart
	answer.Holds, answer.Centre = route.Circle.Radius > 0 && final(route, f.query.World), route.Circle.Centre
	stays := len(route.Legs) == 0 || f.straight.length()-blocked.Short < 2*route.Radius
	if stays {
		answer.Length, answer.Time = 0, 0
	}
	return stays
}

// follow answers with the route's first leg, and with its track only where the planner needs one.
func (f *finding) follow(route *router.Route) {
	leg, query := &route.Legs[0], f.query
	query.World = f.searched.World
	if f.question.Insist || !leg.Straight && !newLine(&query).suffices(leg, route.Radius, f.question) {
		f.answer.Track, f.answer.Tight = corners(leg.Track), route.Cramped || f.searched.Airspeed < query.Airspeed
	}
	f.answer.Length, f.answer.Time = measure(&query, leg.Track)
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
