package guidance

import (
	"time"

	"github.com/pimppi/pimppi/internal/guidance/mission"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// circle gives the planner the way onto a circle and round it.
func (g *Guidance) circle(circle mission.Circle, s *mission.Situation) {
	world := &g.world
	circle.Centre, _ = g.floor.lift(circle.Centre)
	world.Route, world.Cruise = circle.Trace(world.Route[:0], s, 1.2*g.config.Planner.Horizon().Seconds()), circle.Airspeed
	world.HoldCruise, world.OnRoute = true, circle.Holds(s.Position)
	last := len(world.Route) - 1
	world.Goal, world.Route = world.Route[last], world.Route[:last]
}

// pace holds the cruising speed on the way to the world's goal, and the loiter radius round it, where the user has set them.
// Otherwise the planner flies there as fast as it can, and circles as tightly.
func (g *Guidance) pace(now time.Duration, aircraft rollout.Vector) {
	world, config := &g.world, &g.config
	distance := aircraft.Sub(world.Goal).Level().Norm()
	switch {
	case g.stuck || forbidden(world, world.Goal) != "": // The plain goal pulls harder, and needs no room round it.
	case config.LoiterRadius > 0 && distance < 2*config.LoiterRadius+3*g.turn():
		s := g.situation(now, 0, aircraft)
		g.circle(mission.Circle{Centre: world.Goal, Radius: config.LoiterRadius, Airspeed: world.Cruise}.Fit(&s.Aircraft, world.Wind), s)
	case (config.Cruise > 0 || g.errand.run != nil) && distance > 3*g.turn(),
		g.errand.run != nil && !g.errand.run.Progress().Finished && distance > config.Planner.TightestTurn(0):
		world.Route, world.HoldCruise = mission.Straight(world.Route[:0], g.situation(now, 0, aircraft), world.Goal, world.Cruise), true
	}
}
