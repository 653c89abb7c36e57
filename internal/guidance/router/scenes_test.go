package router

import (
	"math"
	"math/rand/v2"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func at(north, east, height float64) rollout.Vector {
	return rollout.Vector{North: north, East: east, Down: -height}
}

// ask returns a query for the default aircraft, which starts northward.
func ask(world *rollout.World, start rollout.Vector, targets ...rollout.Vector) Query {
	config := mppi.DefaultConfig()
	query := Query{
		Start: start, World: world, Limits: wayout.Limits(config.Limits), Model: config.Model, Policy: clearance.NewPolicy(config.Margins, world.Wind, 0),
	}
	for _, target := range targets {
		query.Targets = append(query.Targets, Target{Position: target})
	}
	return query
}

func box(south, west, north, east float64, exclude bool) rollout.Zone {
	return rollout.Zone{Polygon: []rollout.Vector{at(south, west, 0), at(north, west, 0), at(north, east, 0), at(south, east, 0)}, Exclude: exclude}
}

func breeze(random *rand.Rand, strongest float64) rollout.Vector {
	return along(random.Float64() * 2 * math.Pi).Scale(random.Float64() * strongest)
}

// maze has one way between any two of its rooms.
func maze(random *rand.Rand) Query {
	const rooms, size, wall = 4, 450.0, 5.0
	type room [2]int
	seen, doors := map[room]bool{}, map[[2]room]bool{}
	var dig func(room)
	dig = func(from room) {
		seen[from] = true
		for _, i := range random.Perm(4) {
			if to := (room{from[0] + moves[i][0], from[1] + moves[i][1]}); min(to[0], to[1]) >= 0 && max(to[0], to[1]) < rooms && !seen[to] {
				doors[[2]room{from, to}], doors[[2]room{to, from}] = true, true
				dig(to)
			}
		}
	}
	dig(room{})
	fence := rollout.NewFence(box(0, 0, rooms*size, rooms*size, false))
	for i := range rooms * rooms {
		row, column := i/rooms, i%rooms
		north, east := float64(row+1)*size, float64(column+1)*size
		if !doors[[2]room{{row, column}, {row + 1, column}}] {
			fence.Zones = append(fence.Zones, box(north-wall, east-size, north+wall, east, true))
		}
		if !doors[[2]room{{row, column}, {row, column + 1}}] {
			fence.Zones = append(fence.Zones, box(north-size, east-wall, north, east+wall, true))
		}
	}
	far := (rooms - 0.5) * size
	query := ask(&rollout.World{Fence: fence, Wind: breeze(random, 2)}, at(size/2, size/2, 100), at(far, far, 50+300*random.Float64()))
	query.Course = random.Float64() * 2 * math.Pi
	return query
}

// cup is a U of spheres that opens towards the start. Half reach the ceiling.
func cup(random *rand.Rand) Query {
	world := &rollout.World{Fence: rollout.NewFence(), Wind: breeze(random, 5)}
	world.Fence.Heights = projection.Range{Min: 60, Max: 140 + 150*float64(random.IntN(2))}
	half, depth := 40*float64(4+random.IntN(8)), 40*float64(4+random.IntN(8))
	add := func(north, east float64) {
		for _, height := range []float64{60, 100, 140} {
			world.Obstacles = append(world.Obstacles, rollout.Obstacle{Position: at(north, east, height), Radius: 30})
		}
	}
	for east := -half; east <= half; east += 40 {
		add(900, east)
	}
	for north := 900 - depth; north < 900; north += 40 {
		add(north, -half)
		add(north, half)
	}
	return ask(world, at(0, 0, 100), at(1400, 200*random.NormFloat64(), 100))
}

func ground(height func(north, east float64) float64) *rollout.Terrain {
	grid := &rollout.Terrain{North: -2000, East: -2000, Spacing: 25, Rows: 161, Columns: 161}
	for i := range grid.Rows * grid.Columns {
		grid.Heights = append(grid.Heights, float32(height(grid.North+float64(i/grid.Columns)*grid.Spacing, grid.East+float64(i%grid.Columns)*grid.Spacing)))
	}
	return grid
}

// hills stand between the ends, round a hole in the data. They are crossed in a band, under a ceiling, or over a plain floor.
func hills(random *rand.Rand) Query {
	var tops [6]rollout.Vector
	for i := range tops {
		tops[i] = at(1000*random.Float64()-500, 2000*random.Float64()-1000, 80+200*random.Float64())
	}
	hole := at(0, 600*random.Float64()-300, 0)
	world := &rollout.World{Wind: breeze(random, 3), Band: projection.Range{Min: 30, Max: math.Inf(1)}}
	world.Terrain = ground(func(north, east float64) (height float64) {
		if at(north, east, 0).Sub(hole).Norm() < 80 {
			return math.NaN()
		}
		for _, top := range tops {
			height -= top.Down * math.Exp(-math.Pow(at(north, east, 0).Sub(top.Level()).Norm()/300, 2))
		}
		return height
	})
	switch random.IntN(3) {
	case 0:
		world.Band = projection.Range{Min: 50, Max: 120}
	case 1:
		world.Fence = rollout.NewFence()
		world.Fence.Heights.Max = 150
	}
	return ask(world, at(-1500, 0, 80), at(1500, 0, 80))
}
