package guidance

import (
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// wayOutReach bounds a way out's track, in metres, on a map with more obstacles than a tick should look at.
const wayOutReach = 1500

// refugeLife is for how long an aircraft with no way out makes for one place, before it looks for a nearer.
const refugeLife = 10 * time.Second

// safety stands between the planner and the setpoint.
type safety struct {
	gatekeeper wayout.Gatekeeper
	situation  wayout.Situation
	verdict    wayout.Verdict
	plan       wayout.Plan // the way out's, while it is flown
	deadEnd    deadEnd

	refuge    latest[rollout.Vector] // where to go with no way out
	hasRefuge bool
	diverted  rollout.World
}

// task returns the world for the planner: with no way out, the goal gives way to the nearest safe place.
func (s *safety) task(now time.Duration, steering bool, world *rollout.World) *rollout.World {
	if !steering {
		s.gatekeeper.Forget()
		s.deadEnd = deadEnd{}
	}
	if !steering || s.verdict.Assured || s.situation.Plan == nil {
		s.refuge.known, s.hasRefuge = false, false
		return world
	}
	if !s.refuge.fresh(now, refugeLife) {
		refuge, found := s.gatekeeper.Refuge()
		s.refuge.set(refuge, now)
		s.hasRefuge = found
	}
	if !s.hasRefuge {
		return world
	}
	s.diverted = *world
	s.diverted.Goal, s.diverted.Route, s.diverted.HoldCruise, s.diverted.OnRoute = s.refuge.value, nil, false, false
	return &s.diverted
}

// guard returns the planner's result if that leaves a way out, and otherwise one that flies the last way out.
func (g *Guidance) guard(now, elapsed time.Duration, state rollout.State, velocity rollout.Vector, result *mppi.Result) *mppi.Result {
	s, planner := &g.safety, &g.config.Planner
	s.situation = wayout.Situation{
		State: state, Velocity: velocity, Plan: result.Plan, Period: elapsed, World: &g.world, HoldRadius: g.holdRadius(),
		Limits: wayout.Limits(planner.Limits), Model: planner.Model, Policy: g.policy(), Aim: g.destination(), Reach: wayOutReach,
	}
	if len(g.spheres.near) == len(g.spheres.still) {
		s.situation.Reach = 0
	}
	if result.Plan == nil { // The paper's methods fly as published.
		s.verdict = s.gatekeeper.Decide(&s.situation, nil)
		return result
	}
	var worthwhile func(*wayout.Circle) bool
	if s.deadEnd.aimAt(s.situation.Aim, &g.world, g.onPath()); s.deadEnd.settled {
		worthwhile = s.deadEnd.gains
	}
	s.verdict = s.gatekeeper.Decide(&s.situation, worthwhile)
	way := s.gatekeeper.WayOut()
	lap := time.Duration(2 * math.Pi * way.Circle.Radius / planner.Limits.Airspeed.Value.Min * float64(time.Second))
	s.deadEnd.observe(now, elapsed, state.Position, &s.verdict, &way.Circle, lap)
	if !s.verdict.Overruled {
		return result
	}
	for i := range s.plan {
		s.plan[i].Set(&result.Plan[i])
	}
	s.gatekeeper.Steer(&s.plan, way, wayout.Motion{Position: state.Position, Velocity: velocity}, &s.situation.Limits)
	result = g.planner.Overrule(&s.plan)
	if s.deadEnd.settled && g.movingClearance(result.Track) < s.situation.Policy.At(math.Inf(1), 1).Beside {
		s.deadEnd = deadEnd{} // Only the planner avoids what moves.
	}
	return result
}

func (g *Guidance) policy() clearance.Policy { return g.config.Policy(g.world.Wind, g.gusts.speed()) }

// Policy returns the rule for margins in a wind, with gusts of a measured RMS speed in m/s.
func (c *Config) Policy(wind rollout.Vector, gusts float64) clearance.Policy {
	planner := &c.Planner
	policy := clearance.NewPolicy(planner.Margins, wind, gusts)
	policy.Lag = planner.Limits.Airspeed.Value.Max * max(planner.Model.Lag.Roll, planner.Model.Lag.Pitch)
	return policy
}

// onPath reports a line that is followed for its own sake, and not only to set the pace to a goal.
func (g *Guidance) onPath() bool {
	r := g.followed()
	return len(g.world.Route) > 0 && r != nil && (r == g.route || len(r.ahead[0].via) > 0)
}

func (g *Guidance) destination() rollout.Vector {
	if g.traffic.givingWay() {
		return g.traffic.diverted.Goal
	}
	if r := g.followed(); r != nil && len(r.ahead[0].via) > 0 {
		return r.pointAhead(1.5 * g.leash())
	}
	if g.route != nil && len(g.route.ahead) > 0 {
		return g.route.ahead[0].position
	}
	return g.world.Goal
}

// movingClearance returns the least distance from a track to a moving obstacle.
func (g *Guidance) movingClearance(track []rollout.State) float64 {
	measured := clearance.NewTrack(track, g.config.Planner.Step.Seconds())
	return measured.Obstacles(g.world.Obstacles[len(g.world.Obstacles)-len(g.spheres.moving):])
}

// danger says what the flight comes too near, if anything.
func (g *Guidance) danger(result *mppi.Result) string {
	radius := g.config.Planner.Margins.AircraftRadius
	nearest, assured := result.ObstacleClearance, g.safety.verdict.Assured
	if assured && nearest < radius { // Whatever the plan meets that stands still, the aircraft will not.
		nearest = g.movingClearance(result.Track)
	}
	said := Status{}
	if result.Plan != nil && !assured {
		said.Reason = g.safety.lack()
	}
	switch {
	case nearest < radius:
		said.addReason(fmt.Sprintf("no safe plan: the best clears an obstacle by %.1f m", nearest))
	case assured:
	case math.IsNaN(result.GroundClearance):
		said.addReason("no safe plan: the best crosses unknown ground")
	case result.GroundClearance < g.world.Band.Min:
		said.addReason(fmt.Sprintf("no safe plan: the best is %.1f m under the floor, %g m above the ground", g.world.Band.Min-result.GroundClearance, g.world.Band.Min))
	case result.FenceClearance < 0 && g.fence == nil:
		said.addReason(fmt.Sprintf("no safe plan: the best is %.1f m under the floor above home", -result.FenceClearance))
	case result.FenceClearance < 0:
		said.addReason(fmt.Sprintf("no safe plan: the best is %.1f m outside the fence", -result.FenceClearance))
	}
	return said.Reason
}

// lack says why there is no way out.
func (s *safety) lack() string {
	reason := "no way out: " + s.verdict.Cause()
	if s.hasRefuge {
		reason += ", so making for the nearest safe place"
	}
	return reason
}

// notice says that the way out is being flown, if it is.
func (s *safety) notice() string {
	if !s.verdict.Overruled || !s.verdict.Assured {
		return ""
	}
	return "flying the way out: " + s.verdict.Obstacle.String() + " is in the way"
}
