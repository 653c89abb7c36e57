package guidance

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/mission"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Path is a list of waypoints, to be flown along the lines between them. The aircraft circles the last one.
// It replaces any earlier goal or path; an empty one leaves the aircraft circling where it is.
type Path struct {
	Waypoints []rollout.Vector
	// Numbers, if given, are what the user's own file calls each waypoint. Without them, reports count from 1.
	// In a run of equal numbers the last is the waypoint, and the others are bends on the way to it.
	Numbers []int
	// KeepHeight flies every waypoint at the aircraft's own height, and Heightless only so many of the first.
	KeepHeight bool
	Heightless int
}

// Skip reports a waypoint that could not be reached.
type Skip = mission.Skip

func (path Path) apply(g *Guidance, now time.Duration) error {
	if len(path.Waypoints) > MaxWaypoints {
		return fmt.Errorf("path: %d waypoints; the limit is %d", len(path.Waypoints), MaxWaypoints)
	}
	if len(path.Numbers) != 0 && len(path.Numbers) != len(path.Waypoints) {
		return fmt.Errorf("path: %d numbers for %d waypoints", len(path.Numbers), len(path.Waypoints))
	}
	for i, waypoint := range path.Waypoints {
		if err := checkVector("position", waypoint, MaxDistance); err != nil {
			return fmt.Errorf("path: waypoint %d: %w", i+1, err)
		}
	}
	ended := g.errand.run != nil
	g.abandon(now)
	heightless := min(max(path.Heightless, 0), len(path.Waypoints))
	if path.KeepHeight {
		heightless = len(path.Waypoints)
	}
	if old := g.route; old != nil && old.heightless == heightless && slices.Equal(old.given, path.Waypoints) {
		// A sender that repeats its path does not mean "start again", and nor may a slip in mid-flight.
		if lone := old.repeats.hear(now); !lone || len(old.ahead) > 0 {
			return nil
		}
	} else if old == nil && g.goal == nil && !ended && len(path.Waypoints) == 0 {
		return nil // The circle would wander with each repeat.
	} else {
		g.kept.doubted = true
	}
	g.goal, g.route, g.homing.returning = nil, nil, false
	g.progress.reset()
	if len(path.Waypoints) == 0 {
		g.holding = false
		return nil
	}
	g.route = &route{given: slices.Clone(path.Waypoints), heightless: heightless, repeats: repeats{sent: now}, waypoints: make([]waypoint, len(path.Waypoints))}
	for i, position := range path.Waypoints {
		next := &g.route.waypoints[i]
		*next = waypoint{position: position, number: i + 1, index: i}
		if numbers := path.Numbers; len(numbers) > 0 {
			next.number, next.bend = numbers[i], i+1 < len(numbers) && numbers[i+1] == numbers[i]
		}
		g.route.ahead = append(g.route.ahead, next)
	}
	return nil
}

// route leads the aircraft with a point that moves along the path. The point runs at the cruising
// speed, and waits or hurries as the aircraft falls behind or gets ahead. So it gets round corners
// that are too sharp to fly, where a rule about passing the waypoint would circle for ever.
type route struct {
	given      []rollout.Vector
	heightless int // how many of the first are flown at the kept height
	repeats    repeats
	waypoints  []waypoint // all of them
	passed     int        // how many of those are behind for good

	ahead   []*waypoint    // those of the rest that may be flown to; the first is being flown to
	from    rollout.Vector // the start of this leg
	along   float64        // of the point from there, level metres
	nearest float64        // that the aircraft has been to the waypoint, m
	begun   bool
	close   bool      // an aircraft that is on the line takes the point with it, and so keeps its airspeed
	last    *waypoint // the last one that was reached

	vetted             bool    // whether the waypoints ahead have been checked against today's world
	placedAt, vettedAt float64 // the kept height at those times
	underFloor         string  // names the waypoints under the default floor
	skipped            []Skip
	missed             []*waypoint // of each skip
}

// forbidden says why the aircraft must not be at a position, if so.
func forbidden(world *rollout.World, position rollout.Vector) string {
	height, clearance := world.HeightAboveGround(position), math.Inf(1)
	switch {
	case world.Fence == nil:
	case world.FollowsTerrain():
		inBand := position // A zone may have heights of its own.
		if !math.IsNaN(height) {
			inBand.Down += height - (world.Band.Min+world.Band.Max)/2
		}
		clearance = world.Fence.WallClearance(inBand)
	default:
		clearance = world.Fence.Clearance(position)
	}
	switch {
	case clearance < 0:
		return fmt.Sprintf("it is %.0f m outside the fence", -clearance)
	// Beyond the grid, the ground may have been read by the time that the aircraft gets there.
	case math.IsNaN(height) && world.Terrain.Covers(position.North, position.East):
		return "the ground there is unknown"
	case height < 0 && !world.FollowsTerrain():
		return fmt.Sprintf("it is %.0f m under the ground", -height)
	}
	return ""
}

// follow moves the point on. The leash is how far the aircraft may trail it, in metres.
func (r *route) follow(world *rollout.World, aircraft rollout.Vector, seconds, leash float64) {
	if len(r.ahead) == 0 {
		return
	}
	r.advance(world, aircraft, seconds, leash)
	r.nearest = min(r.nearest, distanceTo(world, aircraft, r.ahead[0].position))
	for len(r.ahead) > 0 && r.along >= r.legLength() {
		r.along -= r.legLength()
		reason := ""
		if distance := min(r.nearest, distanceTo(world, aircraft, r.ahead[0].position)); distance > 1.5*leash {
			reason = fmt.Sprintf("the aircraft came no nearer than %.0f m", distance)
		}
		r.leave(r.ahead[0].position, reason)
		r.passCorners()
	}
}

// advance moves the point, but not past the waypoint.
func (r *route) advance(world *rollout.World, aircraft rollout.Vector, seconds, leash float64) {
	leg := r.ahead[0].corner().Sub(r.from).Level()
	if length := leg.Norm(); length > 0 {
		lead := aircraft.Sub(r.from).Dot(leg)/length - r.along
		// A route doubles back, so an aircraft that is far from the point may seem to lead it.
		if gap := aircraft.Sub(r.point()).Level().Norm(); len(r.ahead[0].via) > 0 && gap > leash {
			lead = -gap
		}
		speed := max(rollout.Headway(world.Cruise, world.Wind, leg), 1)
		if r.holds(aircraft, 3*speed*seconds) {
			r.along += min(max(lead, 0), 3*speed*seconds)
		} else {
			r.along += speed * seconds * min(max(1+lead/leash, 0), 3)
		}
	}
	r.passCorners()
}

// holds reports whether the point is to stay abeam of an aircraft, which may have flown some metres since.
func (r *route) holds(aircraft rollout.Vector, flown float64) bool {
	const near = 10 // m
	next := r.ahead[0]
	return r.close && (next.shaped || len(next.via) == 0) && aircraft.Sub(r.point()).Level().Norm() < near+flown
}

// catchUp starts the point abeam of an aircraft that is within a second of it.
func (r *route) catchUp(aircraft rollout.Vector, speed float64) {
	if len(r.ahead) > 0 && r.holds(aircraft, speed) && r.legLength() > 0 {
		r.along = aircraft.Sub(r.from).Dot(r.ahead[0].corner().Sub(r.from).Level()) / r.legLength()
		r.passCorners()
	}
}

func (r *route) passCorners() {
	for len(r.ahead) > 0 && len(r.ahead[0].via) > 0 && r.along >= r.legLength() {
		r.along -= r.legLength()
		r.from, r.ahead[0].via = r.ahead[0].via[0], r.ahead[0].via[1:]
	}
}

func (r *route) legLength() float64 { return r.ahead[0].corner().Sub(r.from).Level().Norm() }

// leave ends this leg, and starts the next from a position. With a reason, its waypoint was not reached.
func (r *route) leave(from rollout.Vector, reason string) {
	left := r.ahead[0]
	if reason == "" {
		r.last = left
	} else {
		r.skip(left, reason)
	}
	r.from, r.ahead, r.nearest = from, r.ahead[1:], math.Inf(1)
	r.passed = left.index + 1
}

// point returns where the aircraft should be now. There must be a waypoint ahead.
func (r *route) point() rollout.Vector {
	if length := r.legLength(); length > 0 {
		return r.from.Add(r.ahead[0].corner().Sub(r.from).Scale(min(r.along/length, 1)))
	}
	return r.ahead[0].corner()
}

// aim gives the world as much of the path as lies within a distance.
func (r *route) aim(world *rollout.World, within float64) {
	world.Route = append(world.Route[:0], r.point())
	for corner := range r.corners {
		within -= corner.Sub(world.Route[len(world.Route)-1]).Level().Norm()
		if world.Route = append(world.Route, corner); within < 0 {
			break
		}
	}
	last := len(world.Route) - 1
	world.Goal, world.Route = world.Route[last], world.Route[:last]
}

// distanceTo leaves out the height where the terrain sets it.
func distanceTo(world *rollout.World, from, to rollout.Vector) float64 {
	if world.FollowsTerrain() {
		return to.Sub(from).Level().Norm()
	}
	return to.Sub(from).Norm()
}
