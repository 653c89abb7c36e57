package clearance

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Track is a plan's states, which are measured where they are and not between. Start from NewTrack.
type Track struct {
	states []rollout.State
	step   float64 // between two states, s
	// Stride is the longest distance between two states in a row, m. No clearance to something still falls faster.
	Stride float64
}

// NewTrack keeps the states, which are a step apart in seconds.
func NewTrack(states []rollout.State, step float64) Track {
	track := Track{states: states, step: step}
	for k := 1; k < len(states); k++ {
		track.Stride = max(track.Stride, states[k].Position.Sub(states[k-1].Position).Norm())
	}
	return track
}

// Obstacles returns the least distance to the surface of any, or +Inf with none. They are given as they are at the first state.
func (t *Track) Obstacles(obstacles []rollout.Obstacle) float64 {
	least := math.Inf(1)
	for i := range obstacles {
		obstacle := &obstacles[i]
		t.Near(obstacle, least+obstacle.Radius, func(_ int, distance float64) { least = min(least, distance-obstacle.Radius) })
	}
	return least
}

// Near visits each state that is within a distance of an obstacle's centre. It skips the steps that it must take to get there.
func (t *Track) Near(obstacle *rollout.Obstacle, within float64, visit func(k int, distance float64)) {
	states, step := t.states, t.step
	closing := t.Stride + obstacle.Velocity.Norm()*step
	for k := 0; k < len(states); k++ {
		distance := states[k].Position.Sub(obstacle.After(float64(k) * step).Position).Norm()
		if distance < within {
			visit(k, distance)
		} else if skip := (distance - within) / closing; skip >= 1 {
			k += int(min(skip, float64(len(states))))
		}
	}
}

// Shapes returns the least distance to the surface of any that is within Sight of the track, or +Inf with none.
func (t *Track) Shapes(shapes *rollout.Shapes) float64 {
	least := math.Inf(1)
	t.NearShapes(shapes, Sight, func(_ int, distance float64) { least = min(least, distance) })
	return least
}

// NearShapes visits each state that is within a distance of a shape's surface, once for each such shape.
func (t *Track) NearShapes(shapes *rollout.Shapes, within float64, visit func(k int, distance float64)) {
	states := t.states
	shapes.Near(states[len(states)/2].Position, within+t.Stride*float64(len(states)/2), func(shape *rollout.Shape) {
		for k := 0; k < len(states); k++ {
			if distance := shape.Clearance(states[k].Position); distance < within {
				visit(k, distance)
			} else if skip := (distance - within) / t.Stride; skip >= 1 {
				k += int(min(skip, float64(len(states))))
			}
		}
	})
}

// Ground returns the least Height, which is NaN if any is.
func (t *Track) Ground(terrain *rollout.Terrain) float64 {
	least, world := math.Inf(1), rollout.World{Terrain: terrain}
	for i := range t.states {
		least = min(least, world.HeightAboveGround(t.states[i].Position))
	}
	return least
}

// Fence returns the least distance to a wall, the floor or the ceiling: negative outside, +Inf with no fence.
func (t *Track) Fence(fence *rollout.Fence) float64 {
	least, atLeast := math.Inf(1), 0.0
	for i := range t.states {
		if atLeast -= t.Stride; !(atLeast > least) {
			atLeast = fence.Clearance(t.states[i].Position)
			least = min(least, atLeast)
		}
	}
	return least
}
