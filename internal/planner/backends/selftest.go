package backends

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/controller"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// selfTest has a backend plan one tick of the trial scene, and compares every sample with a trusted backend's.
func selfTest(candidate, trusted mppi.Backend) (verdict error) {
	tick, err := TrialTick(Watched{trusted, func(_ mppi.Backend, problem *mppi.Problem, solution *mppi.Solution) error {
		if err := trusted.Solve(problem, solution); err != nil {
			return err
		}
		// So hot that many samples share the weight, and rounding does not move the mean.
		hot, config := *problem, *problem.Config
		hot.Config, config.Temperature = &config, solution.BestCost
		verdict = compare(&hot, candidate, trusted)
		return nil
	}})
	if err == nil {
		err = tick()
	}
	return cmp.Or(err, verdict)
}

func compare(problem *mppi.Problem, candidate, trusted mppi.Backend) error {
	count := problem.Config.Samples
	got, want := &mppi.Solution{Samples: make([]mppi.Sample, count)}, &mppi.Solution{Samples: make([]mppi.Sample, count)}
	if err := candidate.Solve(problem, got); err != nil {
		return err
	}
	if err := trusted.Solve(problem, want); err != nil {
		return err
	}
	samePoints := func(a, b *mppi.Points) bool { return problem.Gap(a, b) <= 1e-3 }
	wrongCosts := 0
	for m := range want.Samples {
		if !samePoints(&got.Samples[m].Points, &want.Samples[m].Points) {
			return fmt.Errorf("sample %d is not the CPU's", m)
		}
		if !sameCost(got.Samples[m].Cost, want.Samples[m].Cost) {
			wrongCosts++
		}
	}
	// A few may graze something.
	if wrongCosts > count/100 {
		return fmt.Errorf("%d of %d costs are not the CPU's", wrongCosts, count)
	}
	if !samePoints(&got.Mean, &want.Mean) {
		return fmt.Errorf("the mean of %d samples is not the CPU's", count)
	}
	return new(audit).check(problem, got)
}

// TrialTick returns a function that runs one whole tick of the default planner on a backend,
// with every cost in play: among 100 spheres and each kind of shape, over hills, inside a fence and in wind.
func TrialTick(backend mppi.Backend) (func() error, error) {
	config := controller.DefaultConfig()
	config.Model.Lag = rollout.Command{Airspeed: 0.6, Roll: 0.3, Pitch: 0.3}
	planner, err := controller.New(config, backend)
	if err != nil {
		return nil, err
	}
	state, world := rollout.State{Position: rollout.Vector{Down: -60}, Flown: rollout.Command{Airspeed: 16}}, trialWorld()
	return func() error {
		_, err := planner.Tick(20*time.Millisecond, state, world)
		return err
	}, nil
}

func trialWorld() *rollout.World {
	const posts, spacing, edge = 81, 20.0, 800.0
	hills := &rollout.Terrain{North: -edge, East: -edge, Spacing: spacing, Rows: posts, Columns: posts, Heights: make([]float32, posts*posts)}
	for post := range hills.Heights {
		hills.Heights[post] = float32(15 * math.Sin(float64(post/posts)/6) * math.Cos(float64(post%posts)/5))
	}
	world := &rollout.World{
		Goal: rollout.Vector{North: 400, East: 200}, Wind: rollout.Vector{East: 3},
		Terrain: hills, Band: projection.Range{Min: 30, Max: 90},
		Fence: rollout.NewFence(rollout.Zone{Polygon: []rollout.Vector{{North: -300, East: -150}, {North: 700, East: -200}, {North: 300, East: 900}}}),
	}
	for i := range 100 {
		position := rollout.Vector{North: float64(i/10)*160 - 720, East: float64(i%10)*160 - 720, Down: -float64(i * 37 % 120)}
		world.Obstacles = append(world.Obstacles, rollout.Obstacle{Position: position, Radius: 25})
	}
	world.Fence.Zones = append(world.Fence.Zones, rollout.Zone{Centre: rollout.Vector{North: 150, East: 120}, Radius: 50, Exclude: true, Heights: &projection.Range{Min: 65, Max: 200}})
	tall := projection.Range{Min: math.Inf(-1), Max: 70}
	world.Shapes, _ = rollout.NewShapes(append(rollout.Spans("", 1, rollout.Vector{North: 200, East: -100, Down: -50}, rollout.Vector{North: 230, East: 200, Down: -45}),
		rollout.Shape{Points: []rollout.Vector{{North: 120, East: -50}}, Radius: 15, Heights: tall},
		rollout.Shape{Points: []rollout.Vector{{North: 280, East: 20}, {North: 320, East: 30}, {North: 300, East: 70}}, Heights: tall}))
	return world
}
