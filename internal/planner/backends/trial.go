package backends

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// TrialTick returns a function that runs one whole tick of the default planner on a backend,
// with every cost in play: among 100 spheres, over hills, inside a fence and in wind.
func TrialTick(backend mppi.Backend) (func() error, error) {
	config := mppi.DefaultConfig()
	config.Model.Lag = rollout.Command{Airspeed: 0.6, Roll: 0.3, Pitch: 0.3}
	planner, err := mppi.New(config, &mppi.Spline{}, backend)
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
	return world
}
