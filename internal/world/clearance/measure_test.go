package clearance

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// The measures skip what cannot set a record. Here they are compared with looking everywhere.
func TestMeasuresMissNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	within := func(reach float64) rollout.Vector {
		return rollout.Vector{North: random.Float64() - 0.5, East: random.Float64() - 0.5, Down: (random.Float64() - 0.5) / 4}.Scale(2 * reach)
	}
	for range 200 {
		terrain := &rollout.Terrain{North: -100, East: -100, Spacing: 20, Rows: 11, Columns: 11, Heights: make([]float32, 121)}
		for i := range terrain.Heights {
			terrain.Heights[i] = 10 * random.Float32()
		}
		terrain.Heights[random.IntN(121)] = float32(math.NaN())
		fence := rollout.NewFence(rollout.Zone{Radius: 90}, rollout.Zone{Polygon: []rollout.Vector{within(80), within(80), within(80)}, Exclude: true})
		sphere := rollout.Obstacle{Position: within(100), Velocity: within(10), Radius: 10}
		leg, bound := Leg{within(110), within(110)}, 40*random.Float64()

		const steps = 2000 // in 1 s
		states := make([]rollout.State, steps+1)
		obstacle, ground, known, wall := math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)
		for k := range states {
			at := leg.At(float64(k) / steps)
			states[k].Position = at
			obstacle, wall = min(obstacle, sphere.After(float64(k)/steps).Clearance(at)), min(wall, fence.Clearance(at))
			height, edge := Height(terrain, at), Known(terrain, at, Sight)
			if known = min(known, edge); math.IsNaN(height) != (edge < 0) {
				t.Fatalf("at %v the height is %g, and the edge %g m off", at, height, edge)
			} else if edge >= 0 {
				ground = min(ground, height)
			}
		}
		track := NewTrack(states, 1.0/steps)
		exact, _ := leg.Obstacle(sphere.After(1), 1)
		for name, pair := range map[string][2]float64{
			"the leg's obstacle": {exact, obstacle}, "the track's obstacle": {track.Obstacles([]rollout.Obstacle{sphere}), obstacle},
			"the leg's wall": {min(leg.Fence(fence, FenceWall, bound).Metres, bound), min(wall, bound)}, "the track's wall": {track.Fence(fence), wall},
			"the leg's ground": {leg.Ground(terrain).Metres, ground}, "the leg's edge": {min(leg.Known(terrain, bound).Metres, bound), min(known, bound)},
		} {
			if pair[0] != pair[1] && !(math.Abs(pair[0]-pair[1]) < probeStep) {
				t.Fatalf("%s: got %g, want %g, on %v", name, pair[0], pair[1], leg)
			}
		}
		if got := track.Ground(terrain); math.IsNaN(got) != (known < 0) || math.Abs(got-ground) > 0 {
			t.Fatalf("the track's ground: got %g, want %g", got, ground)
		}
	}
}
