package paper

import (
	"context"

	"github.com/pimppi/pimppi/internal/planner"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Watch flies a benchmark's scene for some ticks with no guidance between the planner and the aircraft, so that
// solve and ticked can see inside. Either may be nil.
func Watch(ctx context.Context, scene *sim.Scenario, ticks int, solve backends.Solver, ticked func(*mppi.Result)) error {
	settings := &scene.Params.Settings
	backend, err := backends.Open(settings.Backend, settings.Threads)
	if err != nil {
		return err
	}
	defer backend.Close()
	if solve == nil {
		solve = mppi.Backend.Solve
	}
	controller, err := planner.New(settings.Guidance.Planner, backends.Watched{Backend: backend, Solver: solve})
	if err != nil {
		return err
	}
	world := &rollout.World{Goal: scene.Goal, Obstacles: scene.Obstacles, Terrain: scene.Terrain, Band: scene.Band()}
	aircraft := plant.NewKinematic(scene.Start, scene.Weather())
	for range ticks {
		result, err := controller.Tick(settings.Period(), aircraft.State(), world)
		if err != nil {
			return err
		}
		if ticked != nil {
			ticked(result)
		}
		aircraft.Step(settings.Period(), result.Command, result.Rate)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
