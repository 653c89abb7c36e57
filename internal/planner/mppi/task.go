package mppi

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func checkInputs(elapsed time.Duration, state rollout.State, world *rollout.World) error {
	switch {
	case elapsed < 0:
		return fmt.Errorf("time went back by %v", -elapsed)
	case !state.Finite():
		return fmt.Errorf("the state is not finite: %+v", state)
	case !world.Goal.Finite() || !world.Wind.Finite():
		return errors.New("the goal or the wind is not finite")
	}
	for i := range world.Obstacles {
		if obstacle := &world.Obstacles[i]; !obstacle.Finite() || obstacle.Radius < 0 {
			return fmt.Errorf("obstacle %d is not finite, or has a negative radius", i)
		}
	}
	for _, point := range world.Route {
		if !point.Finite() || !(world.Cruise > 0) || math.IsInf(world.Cruise, 0) {
			return errors.New("a route needs finite points and a positive cruising airspeed")
		}
	}
	if world.Fence != nil {
		if err := world.Fence.Validate(); err != nil {
			return err
		}
	}
	if world.Terrain == nil {
		return nil
	}
	if !(world.Band.Min >= 0 && world.Band.Min < world.Band.Max) {
		return fmt.Errorf("the band above the terrain is %g .. %g m; it must rise from 0 or more", world.Band.Min, world.Band.Max)
	}
	return world.Terrain.Validate()
}

// WithinModel returns the nearest command that lies in the model's domain.
func WithinModel(flown rollout.Command) rollout.Command {
	angle := projection.Symmetric(MaxAngle)
	return rollout.Command{Airspeed: max(flown.Airspeed, MinAirspeed), Roll: angle.Clamp(flown.Roll), Pitch: angle.Clamp(flown.Pitch)}
}

// TopSpeed returns a speed over the ground, in m/s, that no sample exceeds.
func (p *Problem) TopSpeed() float64 {
	bounds, plan := p.Config.Limits.Airspeed, &p.Plan[0]
	rising := max(plan.Rates[0], 0)
	// A plan that starts outside the limits overshoots by its braking distance, and a knot's travel.
	peak := plan.Value + rising*(rising/-bounds.Acceleration.Min/2+plan.Knots.Spacing.Seconds())
	return max(bounds.Value.Max, peak, p.Task.Start.Flown.Airspeed) + p.Task.World.Wind.Norm()
}

// Reach returns a distance from the start, in metres, beyond which no sample and no way out goes.
func (p *Problem) Reach() float64 {
	return p.TopSpeed()*p.Task.Time(p.Task.Steps) + 2*p.Task.WayOut.Radius
}

// TightestTurn returns the radius in metres of the tightest circle that can be held both ways in a wind of some speed.
func (c *Config) TightestTurn(wind float64) float64 {
	roll := c.Limits.Roll.Value
	return c.Model.TurnRadius(c.Limits.Airspeed.Value.Min+wind, min(-roll.Min, roll.Max))
}

// setTask keeps of the world what a plan can reach.
func (c *Controller) setTask(state rollout.State, world *rollout.World) {
	config, task := &c.config, &c.problem.Task
	nearby, targets := task.World.Obstacles[:0], task.Targets[:0]
	*task = cost.Task{
		Start: state, World: *world, Model: config.Model, Weights: config.Weights, Margins: clearance.NewPolicy(config.Margins, world.Wind, c.gusts).Widened(),
		Steps: config.Steps, Step: config.Step, Targets: targets,
	}
	wind := world.Wind.Level().Norm()
	suitToWind(task, wind)
	if config.Weights.WayOut > 0 {
		task.WayOut = config.wayOut(wind)
	}
	task.Stride = c.problem.TopSpeed() * config.Step.Seconds()
	c.setTargets()
	suitToRoute(task)
	task.World.Obstacles = task.Reachable(nearby, world.Obstacles, c.problem.Reach())
}

// suitToWind keeps the flight path calm.
func suitToWind(task *cost.Task, wind float64) {
	weights := &task.Weights
	calming := min(1+weights.WindCalming*wind*wind, 32)
	// Calming alone would make the aircraft slow to find its height.
	task.HeightEmphasis = (calming - 1) / 4
	if len(task.World.Route) > 0 {
		// A route's heights were chosen for a reason, and must not be traded for a tighter corner.
		calming, task.HeightEmphasis = 8, 24
	}
	weights.Pitch *= calming
	weights.PitchRate *= calming
}

// suitToRoute weighs the next seconds most, for an aircraft that is on its line. Otherwise the far end of the plan,
// which the least change moves by metres, would choose among the samples.
func suitToRoute(task *cost.Task) {
	const quarteringTime = 4.5 // s
	if task.World.HoldCruise {
		task.CruiseEmphasis = 150 // Off its line, the aircraft is tens of metres from its targets.
	}
	if task.World.OnRoute {
		task.Weights.Goal, task.HeightEmphasis, task.CruiseEmphasis = 6*task.Weights.Goal, 2, task.CruiseEmphasis/15
		for k := range task.Targets {
			ratio := task.Time(k+1) / quarteringTime
			task.Targets[k].Discount = 1 - 1/((1+ratio*ratio)*(1+ratio*ratio))
		}
	}
}

func (c *Config) wayOut(wind float64) cost.WayOut {
	slowest := c.Limits.Airspeed.Value.Min
	wind = min(wind, slowest) // In more, no circle can be held at all.
	// Half the best climb, since a turn takes thrust too, and a downwind leg flattens it further.
	gradient := min(math.Tan(c.Limits.Pitch.Value.Max), c.Model.Climb.Max) / 2 * slowest / (slowest + wind)
	return cost.WayOut{Radius: c.TightestTurn(wind), Gradient: gradient}
}

// setTargets moves a point along the route at the cruising speed, and then circles the goal.
func (c *Controller) setTargets() {
	task := &c.problem.Task
	world, start := &task.World, task.Start.Position
	// A hair wider than the tightest turn, so that the roll has room to correct both ways.
	orbit := 1.01 * c.config.TightestTurn(0)
	// A target's pull grows with distance, and would in the end outbid any margin.
	farthest := 2*c.problem.TopSpeed()*task.Time(task.Steps) + orbit
	bringIn := func(position rollout.Vector) rollout.Vector {
		offset := position.Sub(start)
		if world.FollowsTerrain() {
			offset = offset.Level()
		}
		if distance := offset.Norm(); distance > farthest {
			return start.Add(offset.Scale(farthest / distance))
		}
		return position
	}

	legStart := 0.0 // s
	for i, from := range world.Route {
		to := world.Goal
		if i+1 < len(world.Route) {
			to = world.Route[i+1]
		}
		leg := to.Sub(from)
		duration := leg.Level().Norm() / max(rollout.Headway(world.Cruise, world.Wind, leg), MinAirspeed)
		for k := len(task.Targets) + 1; k <= task.Steps && task.Time(k) < legStart+duration; k++ {
			task.Targets = append(task.Targets, cost.Target{Position: bringIn(from.Add(leg.Scale((task.Time(k) - legStart) / duration)))})
		}
		legStart += duration
	}
	for goal := bringIn(world.Goal); len(task.Targets) < task.Steps; {
		task.Targets = append(task.Targets, cost.Target{Position: goal, Orbit: orbit})
	}
}
