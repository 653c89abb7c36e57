package cost_test

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var ideal = rollout.Model{TurnGain: 1, Climb: projection.Symmetric(2)}

// Each task is one step of 10 m due north, at a height of 100 m.
func TestEachTermCostsItsOwnFault(t *testing.T) {
	flat := func(height float32) *rollout.Terrain {
		return &rollout.Terrain{North: -50, East: -50, Spacing: 100, Rows: 2, Columns: 2, Heights: slices.Repeat([]float32{height}, 4)}
	}
	onOrbit, band := rollout.Vector{North: 60, Down: -100}, projection.Range{Min: 10, Max: 20}
	sphere := func(east, speed float64) []rollout.Obstacle {
		return []rollout.Obstacle{{Position: rollout.Vector{North: 10, East: east, Down: -100}, Velocity: rollout.Vector{East: speed}, Radius: 10}}
	}
	const collision = 1000 * 16.0 / 17 // a second ahead
	for name, c := range map[string]struct {
		world rollout.World
		want  rollout.Costs
	}{
		"nothing":          {rollout.World{Goal: onOrbit, Obstacles: sphere(18, 0)}, rollout.Costs{}},
		"off the orbit":    {rollout.World{Goal: rollout.Vector{North: 63, Down: -104}}, rollout.Costs{Goal: 25}},
		"in the margin":    {rollout.World{Goal: onOrbit, Obstacles: sphere(16, 0)}, rollout.Costs{Obstacles: 2 * 10}},
		"touching":         {rollout.World{Goal: onOrbit, Obstacles: sphere(14, 0)}, rollout.Costs{Obstacles: 4*10 + collision}},
		"closing":          {rollout.World{Goal: onOrbit, Obstacles: sphere(22, -4)}, rollout.Costs{Obstacles: 2 * 10}},
		"in the band":      {rollout.World{Goal: onOrbit.Level(), Terrain: flat(85), Band: band}, rollout.Costs{}},
		"above the band":   {rollout.World{Goal: onOrbit, Terrain: flat(79), Band: band}, rollout.Costs{Terrain: 2 * 20}},
		"below the band":   {rollout.World{Goal: onOrbit, Terrain: flat(91), Band: band}, rollout.Costs{Terrain: 2*30 + collision}},
		"high over ground": {rollout.World{Goal: onOrbit, Terrain: flat(0), Band: projection.Range{Min: 10, Max: math.Inf(1)}}, rollout.Costs{}},
	} {
		task := cost.Task{
			Start: rollout.State{Position: rollout.Vector{Down: -100}}, World: c.world, Model: ideal, Steps: 1, Step: time.Second,
			Targets: []cost.Target{{Position: c.world.Goal, Orbit: 50}},
			Weights: rollout.Weights{Goal: 1, Obstacle: 10, AboveBand: 20, BelowBand: 30, Collision: 1000},
			Margins: rollout.Margins{AircraftRadius: 5, Obstacle: rollout.Margin{Base: 1, Growth: 9, Extra: 2}, Ground: rollout.Margin{Base: 1}},
		}
		got := task.Roll([]rollout.Command{{Airspeed: 10}, {Airspeed: 10}}, make([]rollout.State, 2))
		if math.Abs(got.Goal-c.want.Goal)+math.Abs(got.Obstacles-c.want.Obstacles)+math.Abs(got.Total()-c.want.Total()) > 1e-9 {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

// levelFlight is 100 m due north from the origin at a height of 100 m, over ground that rises eastward from 68 m.
func levelFlight(slope, knownToTheEast float64, wayOut cost.WayOut) rollout.Costs {
	terrain := &rollout.Terrain{North: -500, East: -500, Spacing: 1, Rows: 1001, Columns: 501 + int(knownToTheEast)}
	for range terrain.Rows {
		for column := range terrain.Columns {
			terrain.Heights = append(terrain.Heights, float32(68+slope*float64(column-500)))
		}
	}
	task := cost.Task{
		Start: rollout.State{Position: rollout.Vector{Down: -100}}, Model: ideal, Steps: 10, Step: time.Second, WayOut: wayOut,
		World:   rollout.World{Terrain: terrain, Band: projection.Range{Min: 30, Max: math.Inf(1)}},
		Weights: rollout.Weights{BelowBand: 1, WayOut: 1}, Margins: rollout.Margins{AircraftRadius: 5, Obstacle: rollout.Margin{Base: 5}},
	}
	if wayOut.Radius > 0 { // Towards the edge, so that both circles meet it.
		task.Start.Position.East, task.Start.Yaw = -100, math.Pi/2
	}
	return task.Roll(slices.Repeat([]rollout.Command{{Airspeed: 10}}, 11), make([]rollout.State, 11))
}

func TestACliffBesideTheTrackCostsAndAHillsideDoesNot(t *testing.T) {
	if got := levelFlight(0.5, 100, cost.WayOut{}).Terrain; got != 0 {
		t.Errorf("a hillside costs %g", got)
	}
	// At 10 and 20 m to the side, the cliff is 10 and 20 m higher than a hillside, and there are 2 m to spare.
	if got := levelFlight(1.5, 100, cost.WayOut{}).Terrain; math.Abs(got-10*(8+18)) > 1e-9 {
		t.Errorf("a cliff costs %g", got)
	}
}

func TestNearerToUnknownGroundCostsMore(t *testing.T) {
	var beside, ahead []float64
	for _, edge := range []float64{100, 15, 5} {
		beside = append(beside, levelFlight(0, edge, cost.WayOut{}).Terrain)
		ahead = append(ahead, levelFlight(0, edge, cost.WayOut{Radius: 25}).WayOut)
	}
	for name, costs := range map[string][]float64{"beside the track": beside, "under the way out": ahead} {
		if !(costs[0] == 0 && costs[1] > 0 && costs[2] > costs[1]) {
			t.Errorf("%s, it costs %v", name, costs)
		}
	}
}

func TestAPlanMustEndWithRoomToTurn(t *testing.T) {
	place := func(north, east float64) rollout.Vector { return rollout.Vector{North: north, East: east, Down: -50} }
	wayOut := func(halfWidth, east float64) float64 {
		corridor := rollout.Zone{Polygon: []rollout.Vector{place(-1e3, -halfWidth), place(1e3, -halfWidth), place(1e3, halfWidth), place(-1e3, halfWidth)}}
		task := cost.Task{
			Start: rollout.State{Position: place(0, east)}, World: rollout.World{Fence: rollout.NewFence(corridor)}, Model: ideal,
			Weights: rollout.Weights{WayOut: 1}, WayOut: cost.WayOut{Radius: 50}, Steps: 1, Step: 1e9,
		}
		return task.Roll([]rollout.Command{{Airspeed: 10}, {Airspeed: 10}}, make([]rollout.State, 2)).WayOut
	}
	if middle, left, right := wayOut(96, 0), wayOut(96, -40), wayOut(96, 40); math.Abs(middle-4) > 1e-9 || left != 0 || right != 0 {
		t.Fatalf("%g in the middle, %g and %g at the sides", middle, left, right)
	}
}

// Each field gets its own power of 2, so a sum shows which were counted.
func TestTheTableHasEveryCostAndWeightOnce(t *testing.T) {
	number := func(fields any) (sum float64) {
		value := reflect.ValueOf(fields).Elem()
		for i := range value.NumField() {
			value.Field(i).SetFloat(math.Ldexp(1, i))
			sum += value.Field(i).Float()
		}
		return sum
	}
	var costs rollout.Costs
	var weights rollout.Weights
	total, weightsLeft := number(&costs), number(&weights)
	costsLeft, shares := total-costs.Extension, cost.Shares(costs)
	for _, term := range cost.Terms {
		costsLeft -= *term.In(&costs)
		if share := *term.In(&shares); share != *term.In(&costs)/total {
			t.Errorf("%s has a share of %g", term.Name, share)
		}
	}
	for _, weight := range cost.Weights {
		weightsLeft -= *weight.In(&weights)
	}
	if costsLeft != 0 || weightsLeft != 0 || costs.Total() != total {
		t.Errorf("%g of the costs and %g of the weights are left, and the total is %g of %g", costsLeft, weightsLeft, costs.Total(), total)
	}
}
