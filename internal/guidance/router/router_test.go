package router

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var seeds = flag.Uint64("seeds", 6, "how many scenes of each kind to route")

func TestEachSceneGetsARouteThatCanBeFlown(t *testing.T) {
	for name, scene := range map[string]func(*rand.Rand) Query{"maze": maze, "cup": cup, "hills": hills} {
		for seed := range *seeds {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) { arrives(t, scene(rand.New(rand.NewPCG(seed, 1)))) })
		}
	}
}

func TestMissionsOverHillsCanBeFlown(t *testing.T) {
	const first = 20 // Of the next few, one has a waypoint from which most courses leave the band.
	for seed := uint64(first); seed < first+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 2))
			query := hills(random)
			query.World.Fence = nil
			for range 3 {
				north, east := 2400*random.Float64()-1200, math.Copysign(500+700*random.Float64(), random.NormFloat64())
				query.Targets = append(query.Targets, Target{Position: at(north, east, query.World.Terrain.Height(north, east)+110)})
			}
			// On a steep hill, a place may be out of reach within the band.
			if blocked := inspect(t, query).Blocked; blocked != nil && (!query.World.FollowsTerrain() || query.Targets[blocked.Target].Position.Down > -130) {
				t.Error(blocked)
			}
		})
	}
}

func TestTheSameQueryGivesTheSameRoute(t *testing.T) {
	query := maze(rand.New(rand.NewPCG(1, 1)))
	if !reflect.DeepEqual(arrives(t, query), arrives(t, query)) {
		t.Error("the routes differ")
	}
}

func TestAFreeWayIsLeftStraight(t *testing.T) {
	goal := at(2000, 0, 150)
	route := arrives(t, ask(&rollout.World{Wind: rollout.Vector{North: -4}}, at(0, 0, 100), goal))
	if leg := route.Legs[0]; !leg.Straight || !slices.Equal(leg.Waypoints, []rollout.Vector{goal}) {
		t.Errorf("the waypoints are %v", leg.Waypoints)
	}
	if length := math.Hypot(2000, 50); math.Abs(route.Length-length) > 0.1 || math.Abs(route.Time-length/(12-4)) > 0.1 {
		t.Errorf("it is %g m and %g s", route.Length, route.Time)
	}
}

func TestItCirclesToGainOrLoseHeight(t *testing.T) {
	for rise, gradient := range map[float64]float64{500: 0.19, -500: 0.12} {
		route := arrives(t, ask(&rollout.World{}, at(0, 0, 600), at(300, 0, 600+rise)))
		if least := math.Abs(rise) / gradient; route.Length > 1.08*least {
			t.Errorf("%g m of height take %.0f m, where %.0f m would do", rise, route.Length, least)
		}
	}
}

func TestTheWayRoundAWallIsNearlyTheShortest(t *testing.T) {
	route := arrives(t, ask(&rollout.World{Fence: rollout.NewFence(box(1000, -500, 1100, 500, true))}, at(0, 0, 100), at(2100, 0, 100)))
	if taut := 2*math.Hypot(1000, 516) + 100; route.Length > 1.015*taut {
		t.Errorf("it is %.0f m, and a string is %.0f m", route.Length, taut)
	}
}

func TestATurnIntoTheWindMayBeTighter(t *testing.T) {
	world := &rollout.World{Wind: rollout.Vector{North: -6}, Fence: rollout.NewFence(box(200, -600, 300, 600, true))}
	if route := arrives(t, ask(world, at(0, 0, 100), at(1000, 0, 100))); route.Radius < 170 {
		t.Errorf("a turn of %.0f m fits before the wall, so this shows nothing", route.Radius)
	}
}

func TestACornerThatCannotBeCutIsTraced(t *testing.T) {
	for inside, straight := range map[float64]bool{400: true, 18: false} {
		world := &rollout.World{Fence: rollout.NewFence(box(0, inside, 1000-inside, 2000, true))}
		if legs := arrives(t, ask(world, at(0, 0, 100), at(1000, 0, 100), at(1000, 1000, 100))).Legs; legs[1].Straight != straight {
			t.Errorf("with a zone %g m inside the corner, the waypoints are %v", inside, legs[1].Waypoints)
		}
	}
}

func corridor(length float64) *rollout.World {
	return &rollout.World{Fence: rollout.NewFence(box(-500, -500, length+1500, 500, false), box(500, -600, 500+length, -45, true), box(500, 45, 500+length, 600, true))}
}

func TestANarrowPassageIsTakenIfItOpensOutSoon(t *testing.T) {
	arrives(t, ask(corridor(600), at(0, 200, 100), at(1600, -200, 100)))
}

func TestNoRouteSaysWhyAndLeadsToTheNearestPlace(t *testing.T) {
	fenced := func(zones ...rollout.Zone) *rollout.World {
		return &rollout.World{Fence: rollout.NewFence(append(zones, box(-500, -500, 1500, 500, false))...)}
	}
	ridge := func(top float64, band projection.Range) *rollout.World {
		world := fenced()
		world.Fence.Heights.Max, world.Band = 200, band
		world.Terrain = ground(func(north, _ float64) float64 {
			if north >= 600 && north <= 700 {
				return top
			}
			return 0
		})
		return world
	}
	floor := projection.Range{Min: 30, Max: math.Inf(1)}
	for name, c := range map[string]struct {
		world     *rollout.World
		cause     Cause
		part      Part
		at, short float64 // north; at most
	}{
		"a wall":              {fenced(box(600, -600, 700, 600, true)), Cause(clearance.FenceWall), OnTheWay, 600, 520},
		"a goal in a zone":    {fenced(box(900, -100, 1100, 100, true)), Cause(clearance.FenceWall), AtTarget, 1000, 180},
		"a start in a zone":   {fenced(box(-100, -100, 100, 100, true)), Cause(clearance.FenceWall), AtStart, 0, 1000},
		"a ridge":             {ridge(300, floor), Cause(clearance.TerrainFloor), OnTheWay, 600, 550},
		"a gap in the data":   {ridge(math.NaN(), floor), Cause(clearance.UnknownGround), OnTheWay, 600, 550},
		"a goal in a passage": {corridor(1000), NoRoom, AtTarget, 1000, 600},
		"a gale":              {&rollout.World{Wind: rollout.Vector{East: 19}}, Wind, AtStart, 0, 1000},
	} {
		t.Run(name, func(t *testing.T) {
			query := ask(c.world, at(0, 0, 100), at(1000, 0, 100))
			query.Expansions = 20_000
			route := inspect(t, query)
			b := route.Blocked
			if b == nil || b.Cause != c.cause || b.Part != c.part || math.Abs(b.At.North-c.at) > 50 || b.Short > c.short {
				t.Fatalf("got %#v", b)
			}
			if (len(route.Legs) == 0) != (c.part == AtStart) {
				t.Errorf("there are %d legs", len(route.Legs))
			}
		})
	}
}

func TestTheNearestPlaceToAGoalInAWideZoneMayBeUnderItsFloor(t *testing.T) {
	for _, c := range []struct {
		start           rollout.Vector
		ceiling, height float64
	}{
		{at(0, 0, 100), math.Inf(1), 110}, {at(0, 0, 100), 900, 110}, {at(-3000, 0, 160), math.Inf(1), 110},
		{at(-3000, 0, 100), 140, 142}, {at(0, 0, 100), 140, 110}, // Over a thin zone is nearer, but is worth no trip round its edge.
	} {
		zone := rollout.Zone{Centre: at(300, 0, 0), Radius: 2000, Exclude: true, Heights: &projection.Range{Min: 112, Max: c.ceiling}}
		route := inspect(t, ask(&rollout.World{Fence: rollout.NewFence(zone)}, c.start, at(400, 0, 135)))
		if b := route.Blocked; b == nil || b.Short > 40 || math.Abs(route.Circle.Centre.Down+c.height) > 3 {
			t.Errorf("%+v: got %#v, and a circle round %.0f", c, b, route.Circle.Centre)
		}
	}
}

// The goal is clear of the wall itself, but inside its margin.
func TestAGoalInAWallsMarginHasANearestPlace(t *testing.T) {
	route := inspect(t, ask(&rollout.World{Fence: rollout.NewFence(box(-500, -500, 1010, 500, false))}, at(0, 0, 100), at(1000, 0, 100)))
	if b := route.Blocked; b == nil || b.Cause != Cause(clearance.FenceWall) || !(b.Short < 20) {
		t.Errorf("got %#v", b)
	}
}

func TestALongPassageLeavesNoWayOut(t *testing.T) {
	if route := inspect(t, ask(corridor(3000), at(0, 0, 100), at(4000, 0, 100))); route.Blocked == nil || route.Blocked.Cause != NoRoom {
		t.Errorf("got %v", route.Blocked)
	}
}

func TestASearchIsBounded(t *testing.T) {
	query := maze(rand.New(rand.NewPCG(1, 1)))
	query.Expansions = 10
	if blocked := inspect(t, query).Blocked; blocked == nil || !blocked.GaveUp {
		t.Errorf("got %v", blocked)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ctx, query); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTargetsThatAreVeryNear(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	band := &rollout.World{Terrain: ground(func(_, _ float64) float64 { return 0 }), Band: projection.Range{Min: 50, Max: 150}}
	for range *seeds {
		for _, world := range []*rollout.World{{}, band} {
			start := at(500*random.Float64(), 500*random.Float64(), 100)
			for _, offset := range []rollout.Vector{{}, at(0, 0, 30), at(1e-4, 0, 0), at(0, 20, 0), at(-5, 0, -40)} {
				query := ask(world, start, start.Add(offset), start.Add(offset), start)
				query.Course = 2 * math.Pi * random.Float64()
				arrives(t, query)
			}
		}
	}
}

func TestNonsenseIsRefused(t *testing.T) {
	world := &rollout.World{}
	for _, query := range []Query{{}, ask(world, at(math.NaN(), 0, 0), at(1, 0, 0)), ask(world, at(0, 0, 0), at(1e7, 0, 0)), ask(world, at(0, 0, 0), at(0, 0, math.Inf(1)))} {
		if _, err := Find(t.Context(), query); err == nil {
			t.Errorf("%+v passes", query)
		}
	}
}

func TestRealTerrain(t *testing.T) {
	davos, gabon := geo.Position{Latitude: 46.818219, Longitude: 9.827782}, geo.Position{Latitude: 0.5, Longitude: 11.5}
	for name, c := range map[string]struct {
		file     string
		origin   geo.Position
		from, to rollout.Vector
		longest  float64 // m
	}{
		"Davos":          {"dem/davosdorf.tif", davos, at(-1732, 2236, 0), at(1980, -2236, 0), 10_500},
		"Davos mirrored": {"dem/davosdorf.tif", davos, at(-1732, -2236, 0), at(1980, 2236, 0), 6500},
		"50 km":          {"dem/N00E011.hgt.zip", gabon, at(-17_700, -17_700, 0), at(17_700, 17_700, 0), 51_000},
	} {
		t.Run(name, func(t *testing.T) {
			testenv.Tool(t, "gdalwarp")
			elevation, err := geo.OpenElevation(t.Context(), testenv.Data(t, c.file))
			if err != nil {
				t.Fatal(err)
			}
			terrain, err := elevation.Read(t.Context(), geo.Origin{Position: c.origin}, geo.Around(1000, c.from, c.to))
			if err != nil {
				t.Fatal(err)
			}
			c.from.Down = -terrain.Height(c.from.North, c.from.East) - 85
			query := ask(&rollout.World{Terrain: terrain, Band: projection.Range{Min: 50, Max: 120}}, c.from, c.to)
			query.Course, query.Limits.Pitch.Value.Max = courseOf(c.to.Sub(c.from)), 0.158
			if route := arrives(t, query); route.Length > c.longest {
				t.Errorf("it is %.0f m long", route.Length)
			}
		})
	}
}

// Among spheres, most courses over a waypoint lead to a dead end.
func TestAWaypointIsPassedOnACourseThatLeadsOn(t *testing.T) {
	for _, seed := range []uint64{36, 37} {
		random := rand.New(rand.NewPCG(seed, 9))
		query := hills(random)
		world := query.World
		somewhere := func(low, high float64) rollout.Vector {
			return at(2400*random.Float64()-1200, 2400*random.Float64()-1200, low+(high-low)*random.Float64())
		}
		world.Band.Max, world.Fence = math.Inf(1), rollout.NewFence()
		world.Fence.Heights.Max, query.Targets, query.Airspeed, query.Expansions = 450, nil, 16, 20_000
		for range 150 {
			world.Obstacles = append(world.Obstacles, rollout.Obstacle{Position: somewhere(0, 450), Radius: 10 + 80*random.Float64()})
		}
		for range 4 {
			query.Targets = append(query.Targets, Target{Position: somewhere(250, 400)})
		}
		if blocked := inspect(t, query).Blocked; blocked != nil && blocked.Part != AtTarget {
			t.Errorf("seed %d: %v", seed, blocked)
		}
	}
}
