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
func (p *Guidance) aim(now, elapsed time.Duration, aircraft rollout.Vector) string {
	flying := p.flying(now)
	if !flying {
		elapsed = 0 // With no autopilot to say so, guidance takes itself as engaged even on the ground.
	}
	p.keepHeight(aircraft.Down, flying, elapsed > 0)
	said := Status{Reason: p.pursue(now, elapsed, aircraft)}
	if route := p.route; route != nil {
		next := route.last
		if len(route.ahead) > 0 {
			next = route.ahead[0]
		}
		if next != nil && next.lifted {
			said.addReason(route.underFloor)
		}
		said.addReason(route.repeats.notice(now))
	} else if p.goal != nil {
		if _, under := p.floor.lift(p.goalPosition()); under {
			said.addReason(p.floor.goal)
		}
	}
	return said.Reason
}

func (p *Guidance) goalPosition() rollout.Vector {
	position := p.goal.Position
	if p.goal.KeepHeight {
		position.Down = p.kept.down
	}
	return position
}

// pursue sets the world's goal and route, and returns why the aircraft is not getting there, if so.
func (p *Guidance) pursue(now, elapsed time.Duration, aircraft rollout.Vector) (reason string) {
	planner, world := &p.config.Planner, &p.world
	airspeeds := planner.Limits.Airspeed.Value
	world.Route, world.Cruise = world.Route[:0], airspeeds.Clamp(cmp.Or(p.config.Cruise, (airspeeds.Min+airspeeds.Max)/2))
	if elapsed == 0 {
		p.holding = false
		p.progress.reset()
	}
	turn := planner.TightestTurn(min(world.Wind.Norm(), airspeeds.Min))
	// Time for two laps of the tightest circle, which is enough to turn round and come back.
	patience := time.Duration(4 * math.Pi * turn / airspeeds.Min * float64(time.Second))

	if p.route != nil {
		p.followRoute(now, elapsed, aircraft, patience)
	}
	switch {
	case p.route != nil && len(p.route.ahead) > 0:
		p.holding = false
		p.route.aim(world, 2*(world.Cruise+world.Wind.Norm())*planner.Horizon().Seconds())
		return p.windTooStrong(p.route.ahead[0].position.Sub(aircraft))
	case p.route != nil && p.route.last != nil:
		world.Goal = p.route.last.position
	case p.goal != nil:
		world.Goal, _ = p.floor.lift(p.goalPosition())
	default:
		if !p.holding {
			p.hold, p.holding, p.kept.known = aircraft, true, true
		}
		p.hold.Down = p.kept.down
		world.Goal, _ = p.floor.lift(p.hold)
		return p.windTooStrong(world.Wind.Scale(-1))
	}

	p.holding = false
	distance := distanceTo(world, aircraft, world.Goal)
	if distance < 3*turn {
		p.progress.reset()
	}
	stalled := p.progress.stalled(now, distance) > patience
	if reason = forbidden(world, world.Goal); reason != "" {
		return "the goal cannot be reached: " + reason
	}
	if reason = p.windTooStrong(world.Goal.Sub(aircraft)); stalled && reason == "" {
		reason = "holding short of the goal: " + p.obstruction(aircraft, world.Goal)
	}
	return reason
}

func (p *Guidance) followRoute(now, elapsed time.Duration, aircraft rollout.Vector, patience time.Duration) {
	route, world := p.route, &p.world
	var first *waypoint
	if len(route.ahead) > 0 {
		first = route.ahead[0]
	}
	if route.suit(world, &p.floor, p.kept.down, aircraft); len(route.ahead) > 0 && route.ahead[0] != first {
		p.progress.reset()
	}
	// The first leg starts where we take control.
	if !route.begun || route.passed == 0 && elapsed == 0 {
		route.begun, route.from, route.along, route.nearest = true, aircraft, 0, math.Inf(1)
	}
	if elapsed == 0 {
		return
	}
	passed, roll := route.passed, p.config.Planner.Limits.Roll.Value
	route.follow(world, aircraft, elapsed.Seconds(), 2*p.config.Planner.Model.TurnRadius(world.Cruise, min(-roll.Min, roll.Max)))
	if route.passed != passed {
		p.progress.reset()
	}
	if len(route.ahead) == 0 {
		return
	}
	next := route.ahead[0].position
	if p.progress.stalled(now, distanceTo(world, aircraft, next)) > patience {
		route.leave(aircraft, cmp.Or(p.windTooStrong(next.Sub(aircraft)), p.obstruction(aircraft, next)))
		route.along = 0
		p.progress.reset()
	}
}

func (p *Guidance) windTooStrong(direction rollout.Vector) string {
	const leastHeadway = 1 // m/s
	wind, fastest := p.world.Wind, p.config.Planner.Limits.Airspeed.Value.Max
	if rollout.Headway(fastest, wind, direction) >= leastHeadway {
		return ""
	}
	return fmt.Sprintf("a wind of %.0f m/s is too strong to make headway at %.0f m/s", wind.Level().Norm(), fastest)
}

// obstruction names the first thing on the straight way to a position.
func (p *Guidance) obstruction(from, to rollout.Vector) string {
	const probeSpacing, probes = 10.0, 100 // m
	world, planner := &p.world, &p.config.Planner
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
