package clearance_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// roughWorld has spiky ground with a hole, a concave fence with a zone to keep out of, and some spheres.
func roughWorld(random *rand.Rand) *rollout.World {
	grid := &rollout.Terrain{North: -500, East: -450, Spacing: 7 + 20*random.Float64()}
	grid.Rows, grid.Columns = int(1000/grid.Spacing), int(900/grid.Spacing)
	for range grid.Rows * grid.Columns {
		grid.Heights = append(grid.Heights, float32(60*math.Pow(random.Float64(), 8)))
	}
	grid.Heights[random.IntN(len(grid.Heights))] = float32(math.NaN())
	fence := rollout.NewFence(
		rollout.Zone{Polygon: []rollout.Vector{{North: -600, East: -400}, {North: 450, East: -400}, {North: 250}, {North: 450, East: 400}, {North: -600, East: 400}}},
		rollout.Zone{Centre: somewhere(random), Radius: 10, Exclude: true})
	fence.Heights = projection.Range{Min: 25, Max: 140}
	world := &rollout.World{Terrain: grid, Band: projection.Range{Min: 20, Max: math.Inf(1)}, Fence: fence}
	for range 25 {
		world.Obstacles = append(world.Obstacles, rollout.Obstacle{Position: somewhere(random), Radius: 30 * random.Float64()})
	}
	return world
}

func somewhere(random *rand.Rand) rollout.Vector {
	return rollout.Vector{North: 1000*random.Float64() - 500, East: 900*random.Float64() - 450, Down: -20 - 130*random.Float64()}
}

func around(centre rollout.Vector, radius, angle float64) rollout.Vector {
	return centre.Add(rollout.Vector{North: math.Cos(angle), East: math.Sin(angle)}.Scale(radius))
}

// keeps is the plain test of one point.
func keeps(world *rollout.World, at rollout.Vector, margin clearance.Margin) bool {
	const rounding = 1e-6
	kept := world.Fence.WallClearance(at) >= margin.Beside-rounding && world.Fence.HeightClearance(at) >= margin.Vertical-rounding
	for _, obstacle := range world.Obstacles {
		kept = kept && obstacle.Clearance(at) >= margin.Beside-rounding
	}
	for probe := range 17 {
		kept = kept && world.HeightAboveGround(around(at, margin.Level*float64(probe%3)/2, float64(probe))) >= world.Band.Min+margin.Vertical-rounding
	}
	return kept
}

func TestWhatIsProvedClearIsClearAndLittleElseIsRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var airspace clearance.Airspace
	var legs, rings, needless int
	for range 12 {
		world := roughWorld(random)
		airspace.Set(world)
		for range 100 {
			margin := clearance.Margin{Beside: 20 * random.Float64(), Vertical: 5 * random.Float64(), Level: 12 * random.Float64()}
			wider := clearance.Margin{Beside: margin.Beside + 2, Vertical: margin.Vertical + 2, Level: 2*margin.Level + 4}
			from := somewhere(random)
			to := around(from, 40*random.Float64(), 7*random.Float64()).Add(rollout.Vector{Down: 4*random.Float64() - 2})
			passed, roomy := airspace.Leg(from, to, margin) == clearance.None, true
			for share := 0.0; share <= 1; share += 1.0 / 32 {
				at := clearance.Leg{From: from, To: to}.At(share)
				if roomy = roomy && keeps(world, at, wider); passed && !keeps(world, at, margin) {
					t.Fatalf("passed the leg from %v to %v, but %v does not keep %+v", from, to, at, margin)
				}
			}
			if passed {
				legs++
			} else if roomy {
				needless++
			}

			ring := clearance.Ring{Centre: from, Radius: 20 + 100*random.Float64(), Filled: random.IntN(2) == 0}
			height, limit := airspace.Lowest(ring, margin)
			if (limit == clearance.None) != (height == -from.Down) {
				t.Fatalf("%+v is barred by %v, and clear at %g m", ring, limit, height)
			}
			if math.IsInf(height, 1) {
				continue
			}
			rings, ring.Centre.Down = rings+1, -height
			for probe := range 200 {
				radius := ring.Radius
				if ring.Filled && probe%2 == 0 {
					radius *= random.Float64()
				}
				if at := around(ring.Centre, radius, float64(probe)); !keeps(world, at, margin) {
					t.Fatalf("passed %+v, but %v does not keep %+v", ring, at, margin)
				}
			}
		}
	}
	if legs < 300 || rings < 200 || needless > 12 {
		t.Errorf("of 1200, passed %d legs and %d rings, and refused %d legs with room to spare", legs, rings, needless)
	}
}

func TestMarginsGrowWithGustsAndNeverFallUnderTheAircraftsRadius(t *testing.T) {
	margins := rollout.Margins{AircraftRadius: 5, Gust: 0.2, Obstacle: rollout.Margin{Base: 1, Growth: 1.5, Extra: 10}, Ground: rollout.Margin{Base: 1, Growth: 1, Extra: 2}}
	calm := clearance.NewPolicy(margins, rollout.Vector{}, 0).At(60, 1)
	windy, gusty := clearance.NewPolicy(margins, rollout.Vector{East: 10}, 1), clearance.NewPolicy(margins, rollout.Vector{}, 2)
	if wide := windy.At(60, 1); calm.Beside != 16 || wide != gusty.At(60, 1) || wide.Beside < 29 || wide.Level < calm.Level+13 || wide.Vertical < calm.Vertical+4.9 {
		t.Errorf("calm %+v, windy %+v, gusty %+v", calm, wide, gusty.At(60, 1))
	}
	if none := windy.At(60, 0); none != (clearance.Margin{Beside: 5}) {
		t.Errorf("no share of the margins is %+v", none)
	}
}

func TestAUnionHasWallsOnlyAtItsOutline(t *testing.T) {
	square := func(south, half float64) rollout.Zone {
		return rollout.Zone{Polygon: []rollout.Vector{{North: south, East: -half}, {North: south + 200, East: -half}, {North: south + 200, East: half}, {North: south, East: half}}}
	}
	fence := rollout.NewFence(square(-200, 100), square(0, 50), square(201, 50))
	fence.Union = true
	var airspace clearance.Airspace
	airspace.Set(&rollout.World{Fence: fence})
	for at, want := range map[rollout.Vector]clearance.Limit{
		{}: clearance.None, {East: 25}: clearance.None, {East: 40}: clearance.FenceWall, {North: 200}: clearance.FenceWall, {North: 100, East: 70}: clearance.FenceWall,
	} {
		if got := airspace.Leg(at.Add(rollout.Vector{North: -30}), at.Add(rollout.Vector{North: 30}), clearance.Margin{Beside: 16}); got != want {
			t.Errorf("a leg north through %+v meets %v, not %v", at, got, want)
		}
	}
}

func TestASmallHoleInALargeUnionIsSeen(t *testing.T) {
	box := func(south, west, north, east float64) rollout.Zone {
		return rollout.Zone{Polygon: []rollout.Vector{{North: south, East: west}, {North: north, East: west}, {North: north, East: east}, {North: south, East: east}}}
	}
	fence := rollout.NewFence(box(-5000, -5000, 113, 5000), box(123, -5000, 5000, 5000), box(-5000, -5000, 5000, 57), box(-5000, 67, 5000, 5000), rollout.Zone{Centre: rollout.Vector{North: 5000}, Radius: 2000})
	fence.Union = true
	var airspace clearance.Airspace
	airspace.Set(&rollout.World{Fence: fence})
	for at, want := range map[rollout.Vector]clearance.Limit{
		{North: 118, East: 80}: clearance.FenceWall, {North: 118, East: 90}: clearance.None, {North: 5000}: clearance.None, {North: 6990}: clearance.FenceWall,
	} {
		if got := airspace.Leg(at, at, clearance.Margin{Beside: 16}); got != want {
			t.Errorf("%+v is near %v, not %v", at, got, want)
		}
	}
}
