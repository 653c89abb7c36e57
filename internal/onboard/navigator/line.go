package navigator

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// line is the straight way to a query's first target, which the planner flies when it is given no route.
type line struct {
	*router.Query
	points  []rollout.Vector
	spirals bool // its last part is straight up or down
}

func newLine(query *router.Query) line {
	target := query.Targets[0]
	return line{Query: query, points: slices.Concat([]rollout.Vector{query.Start}, target.Bends, []rollout.Vector{target.Position})}
}

func (l line) way() rollout.Vector {
	way := l.points[len(l.points)-1].Sub(l.Start)
	if l.World.FollowsTerrain() {
		return way.Level()
	}
	return way
}

func (l line) length() float64 { return l.way().Norm() }

// groundSpeed is never under 1 m/s, so that every way has a time.
func groundSpeed(query *router.Query, way rollout.Vector) float64 {
	return max(query.GroundSpeed(query.Airspeed, way), 1)
}

// turnRadius is at the cruising airspeed in calm air, m.
func (l line) turnRadius() float64 {
	roll := l.Limits.Roll.Value
	return l.Model.TurnRadius(l.Airspeed, min(-roll.Min, roll.Max))
}

// measure returns the metres and the seconds, with the turn onto it.
func (l line) measure() (length, time float64) {
	way := l.way()
	turn := math.Abs(math.Remainder(math.Atan2(way.East, way.North)-l.Course, 2*math.Pi))
	length = way.Norm() + min(l.turnRadius(), way.Norm())*(turn-math.Sin(turn))
	if climb, sink := gradients(l.Query, way); climb > 0 && sink > 0 {
		length = max(length, -way.Down/climb, way.Down/sink)
	}
	return length, length / groundSpeed(l.Query, way)
}

// gradients returns the aircraft's own, over the ground along a way. A route keeps a part of them in reserve.
func gradients(query *router.Query, way rollout.Vector) (climb, sink float64) {
	pitch, share := query.Limits.Pitch.Value, query.Airspeed/groundSpeed(query, way)
	return share * min(math.Tan(pitch.Max), query.Model.Climb.Max), -share * max(math.Tan(pitch.Min), query.Model.Climb.Min)
}

// asFlown returns the way of an aircraft that climbs or sinks as fast as it can, and does the rest over the end.
func (l line) asFlown() line {
	if l.World.FollowsTerrain() || !l.tooSteep() {
		return l
	}
	end, way := l.points[len(l.points)-1], l.way()
	climb, sink := gradients(l.Query, way)
	over := end
	over.Down = l.Start.Down + min(max(way.Down, -climb*way.Level().Norm()), sink*way.Level().Norm())
	return line{l.Query, []rollout.Vector{l.Start, over, end}, true}
}

func (l line) tooSteep() bool {
	const slack = 10 // m
	if l.spirals {
		return false
	}
	for i, to := range l.points[1:] {
		way := to.Sub(l.points[i])
		climb, sink := gradients(l.Query, way)
		if length := way.Level().Norm(); -way.Down > climb*length+slack || way.Down > sink*length+slack {
			return true
		}
	}
	return false
}

// pieces yields the line in parts short enough to test.
func (l line) pieces(yield func(from, to rollout.Vector) bool) {
	const stride, most = 25, 1e5 // the first in m
	for i, to := range l.points[1:] {
		leg := clearance.Leg{From: l.points[i], To: to}
		count := min(max(math.Ceil(to.Sub(leg.From).Norm()/stride), 1), most)
		for piece := range int(count) {
			if !yield(leg.At(float64(piece)/count), leg.At(float64(piece+1)/count)) {
				return
			}
		}
	}
}

// meets returns the first limit that the line crosses in a world, and where.
func (l line) meets(world *rollout.World) (clearance.Limit, rollout.Vector) {
	var airspace clearance.Airspace
	airspace.Set(world)
	for from, to := range l.pieces {
		if limit := airspace.Leg(from, to, clearance.Margin{}); limit != clearance.None {
			return limit, from
		}
	}
	return clearance.None, rollout.Vector{}
}

// passable reports whether the line keeps the margins in a world, but for obstacles so small that a swerve passes them.
// The planner does that more quickly and smoothly than a route would.
func (l line) passable(world *rollout.World, margin clearance.Margin) bool {
	var airspace clearance.Airspace
	airspace.Set(world)
	way, swerve := l.way().Level(), l.turnRadius()
	right := rollout.Vector{North: -way.East, East: way.North}.Scale(swerve / max(way.Norm(), 1))
	asides := [...]rollout.Vector{
		right.Scale(0.3), right.Scale(-0.3), right.Scale(0.6), right.Scale(-0.6), right, right.Scale(-1), {Down: -swerve / 4}, {Down: -swerve / 2},
	}
	for from, to := range l.pieces {
		limit := airspace.Leg(from, to, margin)
		if limit != clearance.None && (limit != clearance.Obstacle || !slices.ContainsFunc(asides[:], func(aside rollout.Vector) bool {
			return airspace.Leg(from.Add(aside), to.Add(aside), margin) == clearance.None
		})) {
			return false
		}
	}
	return true
}

// free reports a line that needs no search.
func (l line) free() bool {
	if l.World.FollowsTerrain() {
		return l.followsGround()
	}
	return !l.tooSteep() && l.passable(l.World, l.Policy.At(math.Inf(1), 1))
}

// followsGround reports whether the aircraft can stay in the band all along the line, with nothing but the ground in its way.
// It keeps the heights that can be reached, piece by piece.
func (l line) followsGround() bool {
	world, way := *l.World, l.way()
	world.Terrain = nil
	climb, sink := gradients(l.Query, way)
	margin, low, high := l.Policy.At(math.Inf(1), 1), -l.Start.Down, -l.Start.Down
	above := max(l.World.HeightAboveGround(l.Start)-world.Band.Max, 0) // A start over the band is given time to sink.
	var airspace clearance.Airspace
	airspace.Set(&world)
	for from, to := range l.pieces {
		ground, step := l.World.Terrain.Height(to.North, to.East), to.Sub(from).Level().Norm()
		above = max(above-sink*step/4, 0)
		low, high = max(low-sink*step, ground+world.Band.Min), min(high+climb*step, ground+world.Band.Max+above)
		if from.Down, to.Down = -(low+high)/2, -(low+high)/2; !(low <= high) || airspace.Leg(from, to, margin) != clearance.None {
			return false
		}
	}
	return true
}

// suffices reports whether the planner can do without a leg's track: where that only keeps off a margin, or goes over
// a hill within its sight or in a band. It fails where the way first leads off, or the climb must start early.
func (l line) suffices(leg *router.Leg, radius float64, question *guidance.Question) bool {
	end := leg.Track[len(leg.Track)-1]
	toEnd := line{Query: l.Query, points: []rollout.Vector{l.Start, end}}
	direct, _ := toEnd.measure()
	if !question.Leg {
		toEnd = toEnd.asFlown()
	}
	// A lap may be all that a route's reserve of climb costs.
	if leg.Length > 1.1*direct+2*math.Pi*radius || !l.World.FollowsTerrain() && toEnd.tooSteep() ||
		slices.ContainsFunc(leg.Track, func(at rollout.Vector) bool {
			return at.Level().DistanceToSegment(l.Start.Level(), end.Level()) > 3*radius
		}) {
		return false
	}
	world := *l.World
	if direct < 2*question.Sight || world.FollowsTerrain() {
		world.Terrain = nil
	}
	return toEnd.passable(&world, clearance.Margin{Beside: l.Policy.AircraftRadius})
}
