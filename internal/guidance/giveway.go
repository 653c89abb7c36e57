package guidance

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// avoidance stands between the task and the planner. While it gives way the task rests, as it does while the pilot flies.
type avoidance struct {
	avoider   wellclear.Avoider
	situation wellclear.Situation
	decided   latest[wellclear.Decision]
	notice    string
	diverted  rollout.World
}

func (a *avoidance) givingWay() bool { return a.decided.value.GivingWay }

// giveWay returns the world for the planner: where there is traffic to give way to, the manoeuvre takes the place of the task.
func (g *Guidance) giveWay(now time.Duration, state rollout.State, steering bool) *rollout.World {
	a := &g.traffic.avoidance
	if !a.decided.fresh(now, wellclear.Period-1) || now < a.decided.at || a.givingWay() && !steering {
		g.decideOnTraffic(now, state, steering)
	}
	if !a.givingWay() {
		return &g.world
	}
	line := a.avoider.Lead(a.diverted.Route[:0], (now - a.decided.at).Seconds(), g.config.Planner.Horizon().Seconds())
	a.diverted = g.world
	world, last := &a.diverted, len(line)-1
	world.Route, world.Goal, world.Cruise, world.HoldCruise, world.OnRoute = line[:last], line[last], a.situation.Fastest, false, false
	return world
}

func (g *Guidance) decideOnTraffic(now time.Duration, state rollout.State, steering bool) {
	a := &g.traffic.avoidance
	s := &a.situation
	g.traffic.forget(now - g.config.TrafficTimeout)
	if s.Intruders = g.listIntruders(s.Intruders[:0], now+g.config.Delay); len(s.Intruders) == 0 || !g.flying(now) {
		a.avoider.Forget()
		a.decided, a.notice = latest[wellclear.Decision]{}, ""
		return
	}
	// The paper's methods fly as published.
	s.State, s.World, s.Policy, s.Steering = state, &g.world, g.policy(), steering && g.safety.situation.Plan != nil
	s.MaySink = g.world.Terrain != nil || g.fence != nil && !math.IsInf(g.fence.Heights.Min, -1)
	s.Performance, s.Task = g.performance(now), g.intent(s.Task.Line[:0], state.Position)
	a.decided.set(a.avoider.Decide(s), now)
	a.notice = describeConflict(&a.decided.value)
}

// listIntruders adds to the traffic those moving spheres that are too large to go round within the planner's horizon.
func (g *Guidance) listIntruders(list []wellclear.Intruder, at time.Duration) []wellclear.Intruder {
	if volume := g.config.WellClearVolume(); volume.Level > 0 {
		list = g.traffic.intruders(list, at, volume)
	}
	planner := &g.config.Planner
	for i := range g.spheres.moving {
		if s := &g.spheres.moving[i]; s.Radius > planner.Limits.Airspeed.Value.Max*planner.Horizon().Seconds()/2 {
			list = append(list, wellclear.Intruder{
				Name: cmp.Or(s.ID, "an obstacle"), Position: s.After((at - s.at).Seconds()).Position, Velocity: s.Velocity,
				Volume: wellclear.Volume{Level: s.Radius, Vertical: s.Radius, Round: true},
			})
		}
	}
	return list
}

func (g *Guidance) performance(now time.Duration) wellclear.Performance {
	const climbShare = 0.6 // At the top airspeed, and in a turn, it has less to spare.
	aircraft := &g.situation(now, 0, g.odometry.value.Position).Aircraft
	fastest := aircraft.Airspeed.Value.Max
	return wellclear.Performance{
		Fastest: fastest, Acceleration: min(aircraft.Airspeed.Rate.Max, climbShare*aircraft.Climb.Max*rollout.Gravity),
		Pull: aircraft.Pull(), RollTime: aircraft.RollTime(), Orbit: g.turn(),
		Climb: climbShare * aircraft.Climb.Max * g.cruise(), Sink: -climbShare * aircraft.Climb.Min * g.cruise(),
	}
}

// intent returns where the task leads from here, for as long as a conflict is foreseen.
func (g *Guidance) intent(line []rollout.Vector, aircraft rollout.Vector) wellclear.Task {
	planner, r := &g.config.Planner, g.followed()
	airspeeds := planner.Limits.Airspeed.Value
	task := wellclear.Task{Airspeed: g.cruise(), Centre: Picture{g}.Goal(), Radius: planner.TightestTurn(0), CircleAirspeed: airspeeds.Min}
	if len(g.world.Route) == 0 {
		task.Airspeed = airspeeds.Max
	}
	switch order := &g.errand.order; {
	case g.loitering():
		task.Radius, task.CircleAirspeed, task.Side = order.Circle.Radius, order.Circle.Airspeed, 1
		if order.Circle.Anticlockwise {
			task.Side = -1
		}
	case g.config.LoiterRadius > 0:
		task.Radius, task.CircleAirspeed, task.Side = max(g.config.LoiterRadius, g.turn()), g.cruise(), 1
	}
	if r == nil || r != g.route && len(r.ahead[0].via) == 0 {
		task.Line = line
		return task
	}
	if run := g.errand.run; run != nil && g.traffic.givingWay() {
		line = run.Rejoin(line, 2*g.turn())
	}
	if ahead := r.pointAhead(g.turn()); len(line) == 0 && len(r.ahead[0].via) == 0 && !r.close && aircraft.Sub(ahead).Level().Norm() < 3*g.leash() {
		line = append(line, ahead)
	}
	line = Picture{g}.corners(line, r)
	task.Centre, task.Line = line[len(line)-1], line[:len(line)-1]
	if g.errand.run != nil {
		task.Line = line
	}
	return task
}

// describeConflict says who, where and when.
func describeConflict(d *wellclear.Decision) string {
	if !d.Known {
		return ""
	}
	doing := "conflict with"
	if d.Lost {
		doing = "cannot stay well clear of"
	} else if d.GivingWay {
		doing = "giving way to"
	}
	// Reasons are joined by semicolons, and end up in logs and on the operator's screen.
	name := strings.Map(func(r rune) rune {
		if r < ' ' || r == ';' {
			return ' '
		}
		return r
	}, fmt.Sprintf("%.20s", d.Conflict.Name))
	when := "passing"
	if d.Conflict.Closest > 2 {
		when = fmt.Sprintf("nearest in %.0f s", d.Conflict.Closest)
	}
	return fmt.Sprintf("%s traffic %s: %s, %s", doing, name, wellclear.Whereabouts(d.Conflict.Offset), when)
}
