package guidance

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// progress notices an aircraft that gets no nearer.
type progress struct {
	known   bool
	nearest float64 // m
	since   time.Duration
}

func (p *progress) reset() { p.known = false }

// stalled returns for how long the distance has not fallen.
func (p *progress) stalled(now time.Duration, distance float64) time.Duration {
	const headway = 5 // m
	if !p.known || distance < p.nearest-headway {
		*p = progress{true, distance, now}
	}
	return now - p.since
}

// aim sets the world's goal and route, and returns what the user should know about them, if anything.
// Elapsed is 0 unless the aircraft has been following our setpoints.
func (g *Guidance) aim(now, elapsed time.Duration, aircraft rollout.Vector) string {
	flying := g.flying(now)
	if !flying {
		elapsed = 0 // With no autopilot to say so, guidance takes itself as engaged even on the ground.
	}
	g.keepHeight(aircraft.Down, flying, elapsed > 0)
	said := Status{Reason: g.pursue(now, elapsed, aircraft)}
	if route := g.route; route != nil {
		next := route.last
		if len(route.ahead) > 0 {
			next = route.ahead[0]
		}
		if next != nil && next.lifted {
			said.addReason(route.underFloor)
		}
		said.addReason(route.repeats.notice(now))
	} else if g.goal != nil {
		if _, under := g.floor.lift(g.goalPosition()); under {
			said.addReason(g.floor.goal)
		}
	}
	return said.Reason
}

func (g *Guidance) goalPosition() rollout.Vector {
	position := g.goal.Position
	if g.goal.KeepHeight {
		position.Down = g.kept.down
	}
	return position
}

// pursue sets the world's goal and route, and returns why the aircraft is not getting there, if so.
func (g *Guidance) pursue(now, elapsed time.Duration, aircraft rollout.Vector) (reason string) {
	planner, world := &g.config.Planner, &g.world
	world.Route, world.Cruise = world.Route[:0], g.config.CruiseSpeed()
	if elapsed == 0 {
		g.holding = false
		g.progress.reset()
	}
	turn := planner.TightestTurn(min(world.Wind.Norm(), planner.Limits.Airspeed.Value.Min))
	// Time for two laps of the tightest circle, which is enough to turn round and come back.
	patience := time.Duration(4 * math.Pi * turn / planner.Limits.Airspeed.Value.Min * float64(time.Second))

	if g.route != nil {
		g.followRoute(now, elapsed, aircraft, patience)
	}
	switch {
	case g.route != nil && len(g.route.ahead) > 0:
		g.holding = false
		g.route.aim(world, 2*(world.Cruise+world.Wind.Norm())*planner.Horizon().Seconds())
		return g.windTooStrong(g.route.ahead[0].position.Sub(aircraft))
	case g.route != nil && g.route.last != nil:
		world.Goal = g.route.last.position
	case g.goal != nil:
		world.Goal, _ = g.floor.lift(g.goalPosition())
	default:
		if !g.holding {
			g.hold, g.holding, g.kept.known = aircraft, true, true
		}
		g.hold.Down = g.kept.down
		world.Goal, _ = g.floor.lift(g.hold)
		return g.windTooStrong(world.Wind.Scale(-1))
	}

	g.holding = false
	distance := distanceTo(world, aircraft, world.Goal)
	if distance < 3*turn {
		g.progress.reset()
	}
	stalled := g.progress.stalled(now, distance) > patience
	if reason = forbidden(world, world.Goal); reason != "" {
		return "the goal cannot be reached: " + reason
	}
	if reason = g.windTooStrong(world.Goal.Sub(aircraft)); stalled && reason == "" {
		reason = "holding short of the goal: " + g.obstruction(aircraft, world.Goal)
	}
	return reason
}

func (g *Guidance) followRoute(now, elapsed time.Duration, aircraft rollout.Vector, patience time.Duration) {
	route, world := g.route, &g.world
	var first *waypoint
	if len(route.ahead) > 0 {
		first = route.ahead[0]
	}
	if route.suit(world, &g.floor, g.kept.down, aircraft); len(route.ahead) > 0 && route.ahead[0] != first {
		g.progress.reset()
	}
	// The first leg starts where we take control.
	if !route.begun || route.passed == 0 && elapsed == 0 {
		route.begun, route.from, route.along, route.nearest = true, aircraft, 0, math.Inf(1)
	}
	if elapsed == 0 {
		return
	}
	passed, roll := route.passed, g.config.Planner.Limits.Roll.Value
	route.follow(world, aircraft, elapsed.Seconds(), 2*g.config.Planner.Model.TurnRadius(world.Cruise, min(-roll.Min, roll.Max)))
	if route.passed != passed {
		g.progress.reset()
	}
	if len(route.ahead) == 0 {
		return
	}
	next := route.ahead[0].position
	if g.progress.stalled(now, distanceTo(world, aircraft, next)) > patience {
		route.leave(aircraft, cmp.Or(g.windTooStrong(next.Sub(aircraft)), g.obstruction(aircraft, next)))
		route.along = 0
		g.progress.reset()
	}
}

func (g *Guidance) windTooStrong(direction rollout.Vector) string {
	const leastHeadway = 1 // m/s
	wind, fastest := g.world.Wind, g.config.Planner.Limits.Airspeed.Value.Max
	if rollout.Headway(fastest, wind, direction) >= leastHeadway {
		return ""
	}
	return fmt.Sprintf("a wind of %.0f m/s is too strong to make headway at %.0f m/s", wind.Level().Norm(), fastest)
}

// obstruction names the first thing on the straight way to a position.
func (g *Guidance) obstruction(from, to rollout.Vector) string {
	const probeSpacing, probes = 10.0, 100 // m
	world, planner := &g.world, &g.config.Planner
	way := to.Sub(from)
	length := max(way.Norm(), 1)
	gradient := min(math.Tan(planner.Limits.Pitch.Value.Max), planner.Model.Climb.Max)
	for distance := probeSpacing; distance < min(length+probeSpacing, probeSpacing*probes); distance += probeSpacing {
		at := from.Add(way.Scale(min(distance/length, 1)))
		height := world.HeightAboveGround(rollout.Vector{North: at.North, East: at.East, Down: from.Down})
		switch {
		case world.Fence.Clearance(at) < 0:
			return "the fence is in the way"
		case math.IsNaN(height):
			return "the ground ahead is unknown"
		case height+gradient/2*distance < world.Band.Min:
			return "the ground ahead is too steep to climb"
		case world.HeightAboveGround(at) < 0 && !world.FollowsTerrain():
			return "the ground is in the way"
		case touchesAny(world.Obstacles, at, planner.Margins.AircraftRadius):
			return "obstacles are in the way"
		}
	}
	return "no safe way leads nearer"
}

func touchesAny(obstacles []rollout.Obstacle, position rollout.Vector, margin float64) bool {
	for i := range obstacles {
		if obstacles[i].Clearance(position) < margin {
			return true
		}
	}
	return false
}
