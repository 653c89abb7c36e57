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

// leastVertical keeps a stretch finite where no margin in height is asked for, m.
const leastVertical = 0.5

// Stretch returns the factor by which the margin to a wall shrinks to that in height, at a zone's own floor or ceiling.
func (t *Task) Stretch() float64 {
	horizon := t.Time(t.Steps)
	return max((t.Margins.AircraftRadius+t.Margins.Obstacle.At(horizon))/max(t.Margins.Ground.At(horizon), leastVertical), 1)
}

// CircleStretch is Stretch for the centre of the way out's circle.
func (t *Task) CircleStretch() float64 {
	return max((t.WayOut.Radius+t.Margins.AircraftRadius)/max(t.Margins.Ground.Base, leastVertical), 1)
}

func (t *Task) fenceCost(track []rollout.State) (cost float64) {
	fence := t.World.Fence
	if fence == nil {
		return 0
	}
	widest, stride := t.Margins.AircraftRadius+t.Margins.Obstacle.At(t.Time(len(track))), clearance.NewTrack(track, t.Step.Seconds()).Stride
	stretch, layered := t.Stretch(), clearance.Layered(fence)
	var atLeast float64 // Clearance falls no faster than the aircraft moves, so far from a wall, steps need no search.
	for k := 1; k < len(track); k++ {
		position, seconds := track[k].Position, t.Time(k)
		if atLeast -= stride; !(atLeast > widest) {
			walls := fence.StretchedClearance(position, stretch)
			cost += t.breachCost(k, walls, t.Margins.AircraftRadius+t.Margins.Obstacle.At(seconds))
			if atLeast = walls; layered {
				atLeast = fence.WallClearance(position)
			}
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
