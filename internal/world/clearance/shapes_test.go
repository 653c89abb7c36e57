package clearance_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/scatter"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// town has shapes of every kind, and zones to stay in and out of, some with heights of their own.
func town(random *rand.Rand) *rollout.World {
	fence := rollout.NewFence(
		rollout.Zone{Centre: rollout.Vector{North: -150}, Radius: 550}, rollout.Zone{Polygon: []rollout.Vector{{North: -500, East: -700}, {North: 900}, {North: -500, East: 700}}},
		rollout.Zone{Centre: somewhere(random), Radius: 150, Exclude: true},
		rollout.Zone{Polygon: []rollout.Vector{somewhere(random), somewhere(random), somewhere(random)}, Exclude: true})
	fence.Union = random.IntN(2) == 0
	scatter.Layers(random, fence, 85, 70)
	return &rollout.World{Fence: fence, Shapes: scatter.Shapes(random, 40, rollout.Vector{Down: -80}, 500, 60)}
}

// keepsInTown is the plain test of one point: all of the margin round it is allowed, and it is far enough from each shape.
func keepsInTown(world *rollout.World, at rollout.Vector, margin clearance.Margin) bool {
	const rounding = 1e-6
	for probe := range 27 {
		near := around(at, (margin.Beside-rounding)*float64(min(probe/3, 1)), float64(probe/3)*math.Pi/4)
		if near.Down += (margin.Vertical - rounding) * float64(probe%3-1); world.Fence.Clearance(near) < 0 {
			return false
		}
	}
	return !slices.ContainsFunc(world.Shapes.All(), func(shape rollout.Shape) bool { return shape.Clearance(at) < margin.Beside-rounding })
}

func keepsAlong(world *rollout.World, leg clearance.Leg, margin clearance.Margin) bool {
	for share := 0.0; share <= 1; share += 1.0 / 32 {
		if !keepsInTown(world, leg.At(share), margin) {
			return false
		}
	}
	return true
}

func TestWhatIsProvedClearOfShapesAndLayersIsClear(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var airspace clearance.Airspace
	var legs, needless, rooms, rings, lifted int
	for range 30 {
		world := town(random)
		airspace.Set(world)
		from := somewhere(random)
		for i := range 40 {
			if i%4 == 0 { // The others follow on, as a track's legs do.
				from = somewhere(random)
			}
			margin := clearance.Margin{Beside: 0.5 + 20*random.Float64(), Vertical: 0.1 + 5*random.Float64()}
			leg := clearance.Leg{From: from, To: around(from, 40*random.Float64(), 7*random.Float64()).Add(rollout.Vector{Down: 12*random.Float64() - 6})}
			if airspace.Leg(leg.From, leg.To, margin) == clearance.None {
				if legs++; !keepsAlong(world, leg, margin) {
					t.Fatalf("passed %v, which does not keep %+v", leg, margin)
				}
			} else if keepsAlong(world, leg, clearance.Margin{Beside: margin.Beside + 3, Vertical: margin.Vertical + 1}) {
				needless++
			}

			room := airspace.Room(leg.From, leg.To, margin, 0)
			low, high := -max(leg.From.Down, leg.To.Down), -min(leg.From.Down, leg.To.Down)
			if low >= room.Heights.Min && high <= room.Heights.Max && !slices.ContainsFunc(room.Taken, func(r projection.Range) bool { return r.Min < high && low < r.Max }) {
				if rooms++; !keepsAlong(world, leg, margin) || airspace.Leg(leg.From, leg.To, margin) != clearance.None {
					t.Fatalf("found room for %v, which does not keep %+v", leg, margin)
				}
			}

			ring := clearance.Ring{Centre: from, Radius: 20 + 60*random.Float64(), Filled: random.IntN(2) == 0}
			height, limit := airspace.Lowest(ring, margin)
			if from = leg.To; math.IsInf(height, 1) {
				continue
			}
			if rings, ring.Centre.Down = rings+1, -height; limit != clearance.None {
				lifted++
			}
			for probe := range 120 {
				radius := ring.Radius
				if ring.Filled && probe%2 == 0 {
					radius *= random.Float64()
				}
				if at := around(ring.Centre, radius, float64(probe)); !keepsInTown(world, at, margin) {
					t.Fatalf("passed %+v, but %v does not keep %+v", ring, at, margin)
				}
			}
		}
	}
	if legs < 300 || needless > 6 || rooms < legs*9/10 || rings < 200 || lifted < 50 {
		t.Errorf("of 1200, passed %d legs and refused %d with room to spare, found room for %d, and passed %d rings, %d of them higher up", legs, needless, rooms, rings, lifted)
	}
}

func TestARingMayGoRoundAMastAndUnderAWireOrAZone(t *testing.T) {
	shapes, _ := rollout.NewShapes(append(rollout.Spans("", 1, rollout.Vector{North: -2000, Down: -20}, rollout.Vector{North: 2000, Down: -220}),
		rollout.Shape{Points: []rollout.Vector{{}}, Radius: 5, Heights: projection.Range{Min: math.Inf(-1), Max: 80}}))
	var airspace clearance.Airspace
	airspace.Set(&rollout.World{Shapes: shapes, Fence: rollout.NewFence(rollout.Zone{Radius: 900, Exclude: true, Heights: &projection.Range{Min: 150, Max: 300}})})
	for _, c := range []struct {
		from, want float64
		filled     bool
	}{{50, 50, false}, {50, 90, true}, {120, 134.55, false}, {147, 147, false}, {149, 302, false}} {
		if got, _ := airspace.Lowest(clearance.Ring{Centre: rollout.Vector{Down: -c.from}, Radius: 60, Filled: c.filled}, clearance.Margin{Beside: 10, Vertical: 2}); math.Abs(got-c.want) > 0.01 {
			t.Errorf("%+v: got %g", c, got)
		}
	}
}

func TestALegIsMeasuredToAShapeBetweenItsEnds(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, shape := range scatter.Shapes(random, 100, rollout.Vector{Down: -80}, 20, 20).All() {
		leg, least := clearance.Leg{From: somewhere(random).Scale(0.1), To: somewhere(random).Scale(0.1)}, math.Inf(1)
		leg.From.Down, leg.To.Down = -80, -70
		for share := 0.0; share <= 1; share += 1.0 / 2048 {
			least = min(least, shape.Clearance(leg.At(share)))
		}
		if metres, share := leg.Shape(&shape, math.Inf(1)); metres > least+0.01 || metres != shape.Clearance(leg.At(share)) {
			t.Errorf("%+v is %g m from %v, not %g", shape, least, leg, metres)
		}
	}
	hair := rollout.Spans("", 0.002, rollout.Vector{North: 3.3, East: -50}, rollout.Vector{North: 3.3, East: 50})[0]
	if metres, _ := (clearance.Leg{To: rollout.Vector{North: 8}}).Shape(&hair, 0.001); metres >= 0 {
		t.Errorf("a leg through a hair clears it by %g m", metres)
	}
}
