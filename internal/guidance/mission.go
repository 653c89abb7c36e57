package guidance

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/mission"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Mission is a program to run. It replaces any goal or path, as they replace it. Its slices must not change once given.
// The same mission given again carries on.
type Mission struct {
	Steps    []geo.Step
	Firmware string
	Outline  []rollout.Vector // for viewers
	// Start is the index of the step to go on from, unless Moved says that only the frame or the firmware is new.
	Start int
	Moved bool
}

// AutopilotItem says where the autopilot's own copy of the mission stands. It is followed while someone else flies.
type AutopilotItem struct{ geo.CurrentItem }

// errand is the mission that is being run, if any.
type errand struct {
	run       *mission.Run
	outbox    mission.Outbox
	situation mission.Situation
	order     mission.Order   // as last obeyed
	first     *waypoint       // of that order's first leg
	routed    bool            // that leg has had a route
	vetted    bool            // against the world as it is
	shapes    *rollout.Shapes // and against these
	still     uint64          // and the still obstacles of this digest
	theirs    latest[int]     // the autopilot's index
	ran       bool            // at this tick
	airspace  clearance.Airspace
}

func (m Mission) apply(g *Guidance, now time.Duration) error {
	if err := m.check(); err != nil {
		return fmt.Errorf("mission: %w", err)
	}
	e := &g.errand
	if e.run != nil && e.run.Is(m.Steps) {
		e.run.Move(m.Steps, m.Firmware)
		g.homing.returning = false
	} else {
		g.abandon(now)
		e.run, m.Moved = mission.New(m.Steps, m.Firmware, &e.outbox), false
		g.goal, g.route, g.homing.returning = nil, nil, false
	}
	if !m.Moved {
		e.run.Seek(m.Start, false)
	}
	return nil
}

func (m Mission) check() error {
	if len(m.Steps) > MaxWaypoints || m.Start < 0 || m.Start >= len(m.Steps) {
		return fmt.Errorf("it starts at index %d of %d items; the limit is %d items", m.Start, len(m.Steps), MaxWaypoints)
	}
	for i := range m.Steps {
		if err := m.Steps[i].Check(len(m.Steps)); err != nil {
			return fmt.Errorf("item %d: %w", m.Steps[i].Item.Number, err)
		}
	}
	return nil
}

// Only a change counts: an autopilot that was not kept in step must not take the mission back to its start.
func (a AutopilotItem) apply(g *Guidance, now time.Duration) error { //nolint:unparam // It implements Input.
	e := &g.errand
	if e.run == nil || !e.run.Has(a.CurrentItem) {
		return nil
	}
	if g.standbyReason(now) != "" && (!e.theirs.known || e.theirs.value != a.Index) {
		e.run.Seek(a.Index, e.theirs.known)
	}
	e.theirs.set(a.Index, now)
	return nil
}

// abandon ends the mission, for something else that the user wants.
func (g *Guidance) abandon(now time.Duration) {
	e := &g.errand
	if e.run != nil {
		e.run.Abandon(now)
		g.goal, g.route, g.homing.returning = nil, nil, false
	}
	e.run, e.order, e.first, e.theirs = nil, mission.Order{}, nil, latest[int]{}
}

// situation returns what the mission's shapes depend on.
func (g *Guidance) situation(now, elapsed time.Duration, aircraft rollout.Vector) *mission.Situation {
	planner, s := &g.config.Planner, &g.errand.situation
	limits := &planner.Limits
	*s = mission.Situation{
		Now: now, Elapsed: elapsed, Position: aircraft, Measured: g.odometry.value.Position, Velocity: g.odometry.value.Velocity, World: &g.world, Airspace: hardLimits{g},
		Lowest: g.floor.lowest, Sight: (limits.Airspeed.Value.Max + g.world.Wind.Norm()) * planner.Horizon().Seconds(), HomeKnown: g.home.Known,
		GivingWay: g.traffic.givingWay(),
		Aircraft: mission.Aircraft{
			Airspeed: limits.Airspeed, Roll: limits.Roll, TurnGain: planner.Model.TurnGain, Climb: planner.Model.Climb,
			Cruise: g.config.CruiseSpeed(), LoiterRadius: g.config.LoiterRadius,
		},
	}
	climb := &s.Aircraft.Climb
	climb.Min, climb.Max = max(climb.Min, math.Sin(limits.Pitch.Value.Min)), min(climb.Max, math.Sin(limits.Pitch.Value.Max))
	if s.Aircraft.LoiterRadius == 0 {
		s.Aircraft.LoiterRadius = g.holdRadius()
	}
	return s
}

// runMission tells the mission how its first leg has gone, and obeys a new order.
func (g *Guidance) runMission(now, elapsed time.Duration, aircraft rollout.Vector) {
	e, s := &g.errand, g.situation(now, elapsed, aircraft)
	if r, first := g.route, e.first; first != nil {
		e.routed = e.routed || len(first.via) > 0 && !first.shaped
		s.Passed, s.Turning, s.Routed = r.passed > first.index, len(first.via) > 0, e.routed
		if i := slices.Index(r.missed, first); i >= 0 {
			s.Missed = r.skipped[i].Reason
		}
	} else if g.goal != nil {
		s.Arrived = distanceTo(&g.world, aircraft, g.goal.Position) < g.config.LoiterRadius+1.5*g.config.Planner.TightestTurn(0) || g.safety.deadEnd.settled
	}
	s.WorldChanged = !e.vetted || e.shapes != g.world.Shapes || e.still != g.spheres.digest()
	e.vetted, e.shapes, e.still = true, g.world.Shapes, g.spheres.digest()
	order := e.run.Update(s)
	e.ran, e.order.Airspeed = true, order.Airspeed
	if order.Edition != e.order.Edition {
		g.obey(order, aircraft)
	}
}

func (g *Guidance) obey(order *mission.Order, aircraft rollout.Vector) {
	e := &g.errand
	e.order, e.first, e.routed, g.homing.returning = *order, nil, false, g.homing.returning && order.Task == mission.GoHome
	g.progress.reset()
	switch order.Task {
	case mission.Follow:
		g.takeLegs(order, aircraft)
	case mission.Loiter:
		g.goal, g.route = nil, nil
	case mission.Wait:
		g.setGoal(Goal{Position: order.Circle.Centre})
	case mission.GoHome:
		if g.returnHome() != nil { // It is the first tick, so there is no way home yet.
			g.setGoal(Goal{Position: order.Circle.Centre})
			e.order.Edition--
		}
	}
}

// takeLegs makes an order's legs the route. What the router has found for one of them is kept.
func (g *Guidance) takeLegs(order *mission.Order, aircraft rollout.Vector) {
	if g.goal = nil; g.route == nil {
		g.route = &route{}
	}
	r, n := g.route, &g.navigation
	old, asked, first := r.waypoints, n.leg, -1
	*r = route{from: order.From, nearest: math.Inf(1), begun: true, close: true}
	for _, leg := range order.Legs {
		end := waypoint{number: leg.Item, serial: leg.Serial, beyond: leg.Beyond, passage: passage{via: leg.Turn, shaped: leg.Turn != nil}}
		if i := slices.IndexFunc(old, func(w waypoint) bool { return w.serial == leg.Serial && !w.shaped }); i >= 0 && leg.Serial != 0 && !end.shaped && !order.Afresh {
			if end.passage = old[i].passage; len(end.via) > 0 {
				leg.Bends = nil
			}
		}
		for _, bend := range leg.Bends {
			r.given, r.waypoints = append(r.given, bend), append(r.waypoints, waypoint{number: leg.Item, index: len(r.given), bend: true})
		}
		if end.index = len(r.given); first < 0 {
			first = end.index
		}
		r.given, r.waypoints = append(r.given, leg.Position), append(r.waypoints, end)
	}
	for i := range r.waypoints {
		next := &r.waypoints[i]
		if r.ahead = append(r.ahead, next); asked != nil && next.serial != 0 && next.serial == asked.serial && !next.shaped && !order.Afresh {
			n.leg = next
		}
	}
	g.errand.first = &r.waypoints[first]
	r.suit(&g.world, &g.floor, 0, aircraft)
	r.catchUp(aircraft, g.world.Cruise)
}

// missionStatus completes an output.
func (g *Guidance) missionStatus(now time.Duration, output *Output) {
	e := &g.errand
	if e.run != nil {
		if output.Mission = e.run.Progress(); !e.ran {
			output.Mission.Events = nil
		}
		output.Status.Waypoint, output.Status.WaypointsLeft, output.Status.Skipped = e.run.Left()
	}
	output.Mission.Commands, e.ran = e.outbox.Commands(now), false
}

// hardLimits implements [mission.Airspace].
type hardLimits struct{ g *Guidance }

func (h hardLimits) Forbids(position rollout.Vector) string {
	position, _ = h.g.floor.lift(position)
	return forbidden(&h.g.world, position)
}

func (h hardLimits) Obstructs(position rollout.Vector) (reason string) {
	g, world := h.g, &h.g.world
	if position, _ = g.floor.lift(position); world.FollowsTerrain() {
		position.Down += world.HeightAboveGround(position) - (world.Band.Min+world.Band.Max)/2
	}
	if !position.Finite() {
		return ""
	}
	check := func(id string, clearance float64) {
		if clearance < 0 && id == "" {
			reason = "it is inside an obstacle"
		} else if clearance < 0 {
			reason = fmt.Sprintf("it is inside the obstacle %.40q", id)
		}
	}
	world.Shapes.Near(position, 1, func(shape *rollout.Shape) { check(shape.ID, shape.Clearance(position)) })
	for i := range g.spheres.still {
		check(g.spheres.still[i].ID, g.spheres.still[i].Clearance(position))
	}
	return reason
}

// Clear keeps the margins to each side. A track that starts within one, or too low, is the planner's to mend.
func (h hardLimits) Clear(from rollout.Vector, track []rollout.Vector) bool {
	g := h.g
	world, airspace, margin := g.world, &g.errand.airspace, clearance.Margin{Beside: g.policy().At(math.Inf(1), 1).Beside}
	if world.Band.Min /= 2; world.FollowsTerrain() {
		world.Terrain = nil
	}
	airspace.Set(&world)
	from, _ = g.floor.lift(from)
	if airspace.Leg(from, from, margin) != clearance.None {
		margin.Beside = g.config.Planner.Margins.AircraftRadius
	}
	for _, to := range track {
		to, _ = g.floor.lift(to)
		limit := airspace.Leg(from, to, margin)
		if limit != clearance.None && (limit != clearance.UnknownGround || world.Terrain.Covers(to.North, to.East)) {
			return false
		}
		from = to
	}
	return true
}
