package cost

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// KeepOut returns the distance from an obstacle's centre within which the aircraft touches it.
// A moving one is widened by its travel in half a step, so that it cannot slip between two steps.
func (t *Task) KeepOut(o rollout.Obstacle) float64 {
	return o.Radius + t.Margins.AircraftRadius + o.Velocity.Norm()*t.Step.Seconds()/2
}

// Reachable appends to nearby the obstacles whose margin can come within reach of the start, in metres, before the last step.
func (t *Task) Reachable(nearby, obstacles []rollout.Obstacle, reach float64) []rollout.Obstacle {
	horizon := t.Time(t.Steps)
	reach += t.Margins.AircraftRadius + t.Margins.Obstacle.At(horizon)
	for i := range obstacles {
		obstacle := &obstacles[i]
		within := reach + obstacle.Radius + obstacle.Velocity.Norm()*(horizon+t.Step.Seconds())
		if offset := obstacle.Position.Sub(t.Start.Position); offset.Dot(offset) < within*within {
			nearby = append(nearby, *obstacle)
		}
	}
	return nearby
}

func (t *Task) obstacleCost(track []rollout.State) (cost float64) {
	widestMargin, stride := t.Margins.Obstacle.At(t.Time(len(track))), longestStride(track)
	for i := range t.World.Obstacles {
		obstacle := &t.World.Obstacles[i]
		keepOut := t.KeepOut(*obstacle)
		t.visitWithin(track, stride, obstacle, keepOut+widestMargin, func(k int, distance float64) {
			if depth := keepOut - distance; k > 0 {
				cost += t.Weights.Obstacle*max(0, depth+t.Margins.Obstacle.At(t.Time(k))) + t.CollisionWeight(k)*max(0, depth)
			}
		})
	}
	return cost
}

// ObstacleClearance returns the least distance from a track to the surface of an obstacle, or +Inf with none.
func (t *Task) ObstacleClearance(track []rollout.State) float64 {
	least, stride := math.Inf(1), longestStride(track)
	for i := range t.World.Obstacles {
		obstacle := &t.World.Obstacles[i]
		t.visitWithin(track, stride, obstacle, least+obstacle.Radius, func(_ int, distance float64) {
			least = min(least, distance-obstacle.Radius)
		})
	}
	return least
}

// visitWithin visits each state that is within a distance of an obstacle's centre. It skips the steps that it must take to get there.
func (t *Task) visitWithin(track []rollout.State, stride float64, obstacle *rollout.Obstacle, within float64, visit func(k int, distance float64)) {
	step := t.Step.Seconds()
	closing := stride + obstacle.Velocity.Norm()*step
	for k := 0; k < len(track); k++ {
		distance := track[k].Position.Sub(obstacle.After(float64(k) * step).Position).Norm()
		if distance < within {
			visit(k, distance)
		} else if skip := (distance - within) / closing; skip >= 1 {
			k += int(min(skip, float64(len(track))))
		}
	}
}

func longestStride(track []rollout.State) (longest float64) {
	for k := 1; k < len(track); k++ {
		longest = max(longest, track[k].Position.Sub(track[k-1].Position).Norm())
	}
	return longest
}
