package guidance

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/mission"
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
	if g.traffic.givingWay() {
		elapsed = 0
	}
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
	} else if g.loitering() {
		if _, under := g.floor.lift(g.errand.order.Circle.Centre); under {
			said.addReason("the loiter is" + g.floor.under)
		}
	} else if g.goal != nil {
		if _, under := g.floor.lift(g.goalPosition()); under && g.errand.run != nil {
			said.addReason("the mission's last place is" + g.floor.under)
		} else if under {
			said.addReason(g.floor.goal)
		}
	}
	if run := g.errand.run; run != nil {
		said.addReason(run.Notice())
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
	world := &g.world
	world.Route, world.Cruise, g.stuck = world.Route[:0], g.cruise(), false
	world.HoldCruise, world.OnRoute = false, false
	if elapsed == 0 {
		g.holding = g.holding && g.traffic.givingWay()
		g.progress.reset()
	}
	if g.route != nil {
		g.followRoute(now, elapsed, aircraft)
	}
	if g.errand.run != nil {
		g.runMission(now, elapsed, aircraft)
		world.Cruise = g.cruise()
	}
	switch {
	case g.loitering():
		g.holding, g.navigation.approach.ahead, g.navigation.asked[Onward].open = false, nil, false
		g.circle(g.errand.order.Circle, &g.errand.situation)
		return g.windTooStrong(world.Wind.Scale(-1))
	case g.route != nil && len(g.route.ahead) > 0:
		g.holding, g.navigation.approach.ahead = false, nil
		leg, _ := g.route.legs()
		return cmp.Or(g.lead(g.route, aircraft), g.windTooStrong(g.route.ahead[0].corner().Sub(aircraft)), leg.notice)
	case g.route != nil && g.route.last != nil:
		world.Goal = g.route.last.position
	case g.goal != nil:
		world.Goal, _ = g.floor.lift(g.goalPosition())
	default:
		if !g.holding {
			g.hold, g.holding, g.kept.known = aircraft, true, true
		}
		g.hold.Down, g.navigation.approach.ahead, g.navigation.asked[Onward].open = g.kept.down, nil, false
		world.Goal, _ = g.floor.lift(g.hold)
		g.pace(now, aircraft)
		return g.windTooStrong(world.Wind.Scale(-1))
	}
	g.holding = false
	return g.approachGoal(now, elapsed, aircraft, world.Goal)
}

// approachGoal follows a route to the goal where there is one, and otherwise leaves the way to the planner.
func (g *Guidance) approachGoal(now, elapsed time.Duration, aircraft, goal rollout.Vector) (reason string) {
	world, r := &g.world, g.approach(goal, aircraft)
	leg := r.ahead[0]
	waiting := g.waiting(r, aircraft)
	if len(leg.via) > 0 && elapsed > 0 && !waiting {
		r.advance(world, aircraft, elapsed.Seconds(), g.leash())
	}
	distance := r.remaining(world, aircraft)
	if g.config.LoiterRadius > 0 && distance < g.config.LoiterRadius+g.turn() {
		leg.via = nil
	}
	distance -= g.config.LoiterRadius
	arrived := distance < 3*g.turn() && !(g.safety.deadEnd.settled && distance > 2*g.turn())
	if arrived || waiting {
		g.progress.reset()
	}
	stalled := g.progress.stalled(now, distance)
	if g.stuck = !arrived && g.isStuck(stalled); len(leg.via) > 0 || waiting {
		reason = g.lead(r, aircraft)
	} else {
		if leg.holds {
			world.Goal = leg.centre
		}
		g.pace(now, aircraft)
	}
	if forbidden := forbidden(world, goal); forbidden != "" {
		return "the goal cannot be reached: " + forbidden
	}
	if leg.notice != "" && distance < 2*g.config.Planner.TightestTurn(0) && g.obstruction(aircraft, goal) == noObstruction {
		leg.notice, leg.blocked, leg.holds = "", "", false // The planner needs less room than a route keeps.
	}
	if reason = cmp.Or(reason, g.windTooStrong(leg.corner().Sub(aircraft)), leg.notice); reason == "" && (stalled > g.patience() || leg.attempts >= mostAttempts && !arrived) {
		reason = "holding short of the goal: " + g.obstruction(aircraft, goal)
	}
	return reason
}

// lead gives the planner the line to follow or, while that is still being searched, a place to circle.
func (g *Guidance) lead(r *route, aircraft rollout.Vector) (reason string) {
	world := &g.world
	if g.waiting(r, aircraft) {
		world.Goal = g.navigation.asked[Onward].start
		return "circling while the route is searched"
	}
	world.HoldCruise, world.OnRoute = r.close || g.config.Cruise > 0, r.holds(aircraft, 0)
	if next := r.ahead[0]; len(next.via) > 0 && !next.shaped {
		// Left free, the planner would climb faster and less steeply, and weave to lose the distance.
		world.HoldCruise = !next.tight
	}
	r.aim(world, 2*(world.Cruise+world.Wind.Norm())*g.config.Planner.Horizon().Seconds())
	return ""
}

// followed returns the path or the route to the goal, or nil with neither.
func (g *Guidance) followed() *route {
	if g.route != nil && len(g.route.ahead) > 0 {
		return g.route
	}
	if len(g.navigation.approach.ahead) > 0 {
		return &g.navigation.approach
	}
	return nil
}

// cruise returns the airspeed that the mission has set, or else the user's.
func (g *Guidance) cruise() float64 { return cmp.Or(g.errand.order.Airspeed, g.config.CruiseSpeed()) }

func (g *Guidance) loitering() bool { return g.errand.order.Task == mission.Loiter }

// turn returns the radius of the tightest circle in this wind, m.
func (g *Guidance) turn() float64 {
	planner := &g.config.Planner
	return planner.TightestTurn(min(g.world.Wind.Norm(), planner.Limits.Airspeed.Value.Min))
}

// patience is the time of two laps of that circle, which is enough to turn round and come back.
func (g *Guidance) patience() time.Duration {
	return time.Duration(4 * math.Pi * g.turn() / g.config.Planner.Limits.Airspeed.Value.Min * float64(time.Second))
}

// leash is how far the aircraft may trail the point that leads it: two turn radii at the cruising speed, m.
func (g *Guidance) leash() float64 {
	roll := g.config.Planner.Limits.Roll.Value
	return 2 * g.config.Planner.Model.TurnRadius(max(g.cruise(), g.config.CruiseSpeed()), min(-roll.Min, roll.Max))
}

// isStuck says when to try a route, which is well before patience runs out.
func (g *Guidance) isStuck(stalled time.Duration) bool {
	return stalled > g.patience()*6/10 || g.safety.deadEnd.settled
}

func (g *Guidance) followRoute(now, elapsed time.Duration, aircraft rollout.Vector) {
	route, world := g.route, &g.world
	var first *waypoint
	if len(route.ahead) > 0 {
		first = route.ahead[0]
	}
	if route.suit(world, &g.floor, g.kept.down, aircraft); len(route.ahead) > 0 && route.ahead[0] != first {
		g.progress.reset()
	}
	// The first leg starts where we take control.
	if !route.begun || route.passed == 0 && elapsed == 0 && (len(route.ahead) == 0 || len(route.ahead[0].via) == 0) {
		route.begun, route.from, route.along, route.nearest = true, aircraft, 0, math.Inf(1)
	}
	if elapsed == 0 {
		return
	}
	if len(route.ahead) > 0 && g.waiting(route, aircraft) {
		g.progress.reset()
		return
	}
	passed := route.passed
	route.follow(world, aircraft, elapsed.Seconds(), g.leash())
	if route.passed != passed {
		g.progress.reset()
	}
	if len(route.ahead) == 0 {
		return
	}
	next := route.ahead[0].position
	stalled := g.progress.stalled(now, route.remaining(world, aircraft))
	if g.stuck = g.isStuck(stalled); stalled > g.patience() {
		leg, _ := route.legs()
		route.leave(aircraft, cmp.Or(g.windTooStrong(next.Sub(aircraft)), leg.blocked, g.obstruction(aircraft, next)))
		if route.along, g.stuck = 0, false; len(route.ahead) > 0 {
			route.ahead[0].passage = passage{} // Its route started at the waypoint.
		}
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

const noObstruction = "no safe way leads nearer"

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
		case touchesAny(world.Obstacles, at, planner.Margins.AircraftRadius), touchesShape(world.Shapes, at, planner.Margins.AircraftRadius):
			return "obstacles are in the way"
		}
	}
	return noObstruction
}

func touchesAny(obstacles []rollout.Obstacle, position rollout.Vector, margin float64) bool {
	for i := range obstacles {
		if obstacles[i].Clearance(position) < margin {
			return true
		}
	}
	return false
}
