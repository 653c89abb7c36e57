package cost

import (
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// The kernel shares these.
const (
	// BreachShare weighs a breach of the fence against a collision. Given the choice, the aircraft crosses a line on a map.
	BreachShare = 0.1
	// BreachReach is the metres outside the fence that count in full.
	BreachReach = 10.0
	// BreachTail is what each metre past those counts for. It is small, so that the way back respects every margin.
	BreachTail = 1e-3
)

func (t *Task) fenceCost(track []rollout.State) (cost float64) {
	fence := t.World.Fence
	if fence == nil {
		return 0
	}
	widest, stride := t.Margins.AircraftRadius+t.Margins.Obstacle.At(t.Time(len(track))), clearance.NewTrack(track, t.Step.Seconds()).Stride
	var atLeast float64 // Clearance falls no faster than the aircraft moves, so far from a wall, steps need no search.
	for k := 1; k < len(track); k++ {
		position, seconds := track[k].Position, t.Time(k)
		if atLeast -= stride; !(atLeast > widest) {
			atLeast = fence.WallClearance(position)
			cost += t.breachCost(k, atLeast, t.Margins.AircraftRadius+t.Margins.Obstacle.At(seconds))
		}
		cost += t.breachCost(k, fence.HeightClearance(position), t.Margins.Ground.At(seconds))
	}
	return cost
}

func (t *Task) breachCost(k int, clearance, margin float64) float64 {
	depth := breachDepth(clearance)
	return t.Weights.Fence*max(0, depth+margin) + BreachShare*t.CollisionWeight(k)*max(0, depth)
}

func breachDepth(clearance float64) float64 {
	return min(-clearance, BreachReach+BreachTail*(-clearance-BreachReach))
}
