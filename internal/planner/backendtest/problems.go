// Package backendtest checks a backend against the reference.
package backendtest

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/world/scatter"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) around(least, most float64) projection.Range {
	return projection.Range{Min: -d.between(least, most), Max: d.between(least, most)}
}

func (d dice) vector(level, vertical float64) rollout.Vector {
	return rollout.Vector{North: d.between(-level, level), East: d.between(-level, level), Down: d.between(-vertical, vertical)}
}

// RandomProblem returns a problem in mid-flight, far from the origin, with lopsided limits, wind, lag and every cost term in play.
func RandomProblem(seed uint64, samples int) *mppi.Problem {
	d := dice{rand.New(rand.NewPCG(seed, 0))}
	config := mppi.DefaultConfig()
	config.Samples, config.Seed = samples, d.Uint64()
	config.Steps, config.Iterations = []int{100, 100, 37, 4}[d.IntN(4)], []int{5, 5, 1, 0}[d.IntN(4)]
	config.KnotSpacing = []time.Duration{time.Second, 700 * time.Millisecond, 2 * time.Second}[d.IntN(3)]
	config.Limits = mppi.Limits{
		Airspeed: projection.Bounds{Value: projection.Range{Min: d.between(10, 14), Max: d.between(18, 26)}, Rate: d.around(1, 4), Acceleration: d.around(1, 4)},
		Roll:     projection.Bounds{Value: d.around(0.2, 0.8), Rate: d.around(0.2, 0.6), Acceleration: d.around(0.1, 0.5)},
		Pitch:    projection.Bounds{Value: d.around(0.1, 0.3), Rate: d.around(0.1, 0.3), Acceleration: d.around(0.1, 0.3)},
	}
	if d.IntN(3) > 0 {
		config.Model = rollout.Model{
			Lag:      rollout.Command{Airspeed: d.between(0, 1), Roll: d.between(0, 0.5), Pitch: d.between(0, 0.5)},
			TurnGain: d.between(0.7, 1.1), Climb: d.around(0.1, 0.4),
		}
	}
	start := rollout.State{
		Position: d.vector(5e4, 2e3), Yaw: d.between(-4, 4),
		Flown: rollout.Command{Airspeed: d.between(9, 27), Roll: d.between(-0.7, 0.7), Pitch: d.between(-0.2, 0.2)},
	}
	problem := &mppi.Problem{Config: &config, Method: &mppi.Spline{}, Tick: d.Uint64(), Task: cost.Task{
		Start: start, World: d.world(start.Position), Model: config.Model, Weights: config.Weights, Margins: config.Margins,
		HeightEmphasis: d.between(0, 24), CruiseEmphasis: d.between(0, 100), WayOut: cost.WayOut{Radius: d.between(30, 90), Gradient: d.between(0, 0.1)}, Steps: config.Steps, Step: config.Step,
	}}
	target, drift := cost.Target{Position: problem.Task.World.Goal, Orbit: d.between(0, 90), Discount: d.between(0, 1)}, d.vector(3, 0.3)
	for range config.Steps {
		target.Position = target.Position.Add(drift)
		problem.Task.Targets = append(problem.Task.Targets, target)
	}
	// Sometimes just short of a knot, where the first interval all but vanishes.
	elapsed := []time.Duration{0, config.KnotSpacing - 1, time.Duration(d.Int64N(int64(3 * time.Second)))}[d.IntN(3)]
	for channel, bounds := range config.Limits.ByChannel() {
		plan := projection.NewSpline(projection.NewKnots(config.KnotSpacing, config.Horizon()), mppi.ByChannel(start.Flown)[channel])
		targets := make([]float64, plan.Knots.Points-1)
		for i := range targets {
			targets[i] = d.between(bounds.Value.Min, bounds.Value.Max)
		}
		plan.Guard(targets, bounds)
		plan.Advance(elapsed)
		problem.Plan[channel] = plan
	}
	problem.Task.Stride = problem.TopSpeed() * config.Step.Seconds()
	d.addShapes(&problem.Task.World, start.Position)
	return problem
}

// addShapes also gives some zones heights of their own.
func (d dice) addShapes(world *rollout.World, start rollout.Vector) {
	world.Shapes = scatter.Shapes(d.Rand, []int{0, 4, 50}[d.IntN(3)], start, 400, 50)
	if world.Fence != nil {
		scatter.Layers(d.Rand, world.Fence, -start.Down, 40)
	}
}

func (d dice) world(start rollout.Vector) rollout.World {
	world := rollout.World{Goal: start.Add(d.vector(400, 60)), Wind: d.vector(5, 0.5)}
	for range []int{0, 3, 60}[d.IntN(3)] {
		obstacle := rollout.Obstacle{Position: start.Add(d.vector(350, 50)), Radius: d.between(5, 35)}
		if d.IntN(3) == 0 {
			obstacle.Velocity = d.vector(20, 2)
		}
		world.Obstacles = append(world.Obstacles, obstacle)
	}
	if d.IntN(2) == 0 {
		world.Terrain = Hills(start.Add(rollout.Vector{Down: d.between(10, 40)}), 900, d.between(5, 30))
		world.Band = projection.Range{Min: d.between(5, 15), Max: []float64{d.between(20, 60), math.Inf(1)}[d.IntN(2)]}
	}
	if d.IntN(2) == 0 {
		world.Fence = d.fence(start)
	}
	return world
}

func (d dice) fence(start rollout.Vector) *rollout.Fence {
	fence := rollout.NewFence()
	fence.Union = d.IntN(2) == 0
	if d.IntN(2) == 0 {
		fence.Heights = projection.Range{Min: -start.Down - d.between(-5, 40), Max: -start.Down + d.between(10, 40)}
	}
	for range 1 + d.IntN(4) {
		zone := rollout.Zone{Centre: start.Add(d.vector(200, 0)), Radius: d.between(200, 1500), Exclude: d.IntN(3) == 0}
		if zone.Exclude {
			zone.Radius /= 10
		}
		corners := []int{0, 4, 25}[d.IntN(3)]
		for corner := range corners {
			sin, cos := math.Sincos(2 * math.Pi * float64(corner) / float64(corners))
			zone.Polygon = append(zone.Polygon, zone.Centre.Add(rollout.Vector{North: cos, East: sin}.Scale(zone.Radius*d.between(0.3, 1.5))))
		}
		fence.Zones = append(fence.Zones, zone)
	}
	return fence
}

// Hills returns rolling ground that passes through a centre and reaches at least a distance to each side.
func Hills(centre rollout.Vector, reach, spacing float64) *rollout.Terrain {
	half := int(math.Ceil(reach / spacing))
	terrain := &rollout.Terrain{
		North: centre.North - float64(half)*spacing, East: centre.East - float64(half+2)*spacing,
		Spacing: spacing, Rows: 2*half + 1, Columns: 2*half + 5,
	}
	for row := range terrain.Rows {
		for column := range terrain.Columns {
			north, east := float64(row-half)*spacing, float64(column-half-2)*spacing
			terrain.Heights = append(terrain.Heights, float32(12*math.Sin(north/130)+9*math.Sin((east+north/3)/90)-centre.Down))
		}
	}
	return terrain
}
