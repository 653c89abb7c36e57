package controller

import (
	"errors"
	"fmt"
	"time"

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

// setTask keeps of the world what a plan can reach.
func (c *Controller) setTask(state rollout.State, world *rollout.World) {
	config, task := &c.config, &c.problem.Task
	nearby := task.World.Obstacles[:0]
	*task = rollout.Task{
		Start: state, World: *world, Model: config.Model, Weights: config.Weights, Margins: config.Margins,
		Steps: config.Steps, Step: config.Step,
	}
	roll := config.Limits.Roll.Value
	// A hair wider than the tightest turn, so that the roll has room to correct both ways.
	const orbitSlack = 1.01
	task.Orbit = orbitSlack * config.Model.TurnRadius(config.Limits.Airspeed.Value.Min, min(-roll.Min, roll.Max))

	horizon := config.Horizon().Seconds()
	reach := c.problem.TopSpeed() * horizon
	// The goal's pull grows with distance, and would in the end outbid any margin.
	toGoal := world.Goal.Sub(state.Position)
	if world.FollowsTerrain() {
		toGoal = toGoal.Level()
	}
	if distance, farthest := toGoal.Norm(), 2*reach+task.Orbit; distance > farthest {
		task.World.Goal = state.Position.Add(toGoal.Scale(farthest / distance))
	}

	reach += config.Margins.Obstacle.At(horizon)
	for i := range world.Obstacles {
		obstacle := &world.Obstacles[i]
		within := reach + task.KeepOut(*obstacle) + obstacle.Velocity.Norm()*horizon
		if offset := obstacle.Position.Sub(state.Position); offset.Dot(offset) < within*within {
			nearby = append(nearby, *obstacle)
		}
	}
	task.World.Obstacles = nearby
}
