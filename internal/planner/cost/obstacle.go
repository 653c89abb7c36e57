package cost

import (
	"github.com/pimppi/pimppi/internal/world/clearance"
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
	t.VisitMargins(track, func(k int, keepOut, distance float64) {
		cost += t.depthCost(k, keepOut-distance)
	})
	return cost + t.ShapeCost(track)
}

// depthCost is that of state k, which is some metres nearer to an obstacle than the aircraft may come.
func (t *Task) depthCost(k int, depth float64) float64 {
	return t.Weights.Obstacle*max(0, depth+t.Margins.Obstacle.At(t.Time(k))) + t.CollisionWeight(k)*max(0, depth)
}

// VisitMargins visits each state but the first that may be in an obstacle's margin, with its distance from the centre.
func (t *Task) VisitMargins(track []rollout.State, visit func(k int, keepOut, distance float64)) {
	widestMargin, measured := t.Margins.Obstacle.At(t.Time(len(track))), clearance.NewTrack(track, t.Step.Seconds())
	for i := range t.World.Obstacles {
		obstacle := &t.World.Obstacles[i]
		keepOut := t.KeepOut(*obstacle)
		measured.Near(obstacle, keepOut+widestMargin, func(k int, distance float64) {
			if k > 0 {
				visit(k, keepOut, distance)
			}
		})
	}
}
