package rollout

import "math"

// Obstacle is a sphere that moves at a constant velocity.
type Obstacle struct {
	Position Vector // at the start of the rollout
	Velocity Vector
	Radius   float64 // m
}

// Finite reports whether o is free of NaN and infinity.
func (o Obstacle) Finite() bool {
	return o.Position.Finite() && o.Velocity.Finite() && finite(o.Radius)
}

// After returns the obstacle as it will be in a number of seconds.
func (o Obstacle) After(seconds float64) Obstacle {
	o.Position = o.Position.Add(o.Velocity.Scale(seconds))
	return o
}

// Clearance returns the distance from a position to the surface, negative inside.
func (o Obstacle) Clearance(position Vector) float64 {
	return position.Sub(o.Position).Norm() - o.Radius
}

// KeepOut returns the distance from an obstacle's centre within which the aircraft touches it.
// A moving one is widened by its travel in half a step, so that it cannot slip between two steps.
func (t *Task) KeepOut(o Obstacle) float64 {
	return o.Radius + t.Margins.AircraftRadius + o.Velocity.Norm()*t.Step.Seconds()/2
}

func (t *Task) obstacleCost(track []State) (cost float64) {
	step, widestMargin := t.Step.Seconds(), t.Margins.Obstacle.At(t.Time(len(track)))
	for _, obstacle := range t.World.Obstacles {
		keepOut := t.KeepOut(obstacle)
		for k := 1; k < len(track); k++ {
			offset := track[k].Position.Sub(obstacle.After(float64(k) * step).Position)
			if offset.Dot(offset) >= square(keepOut+widestMargin) {
				continue
			}
			depth := keepOut - offset.Norm()
			cost += t.Weights.Obstacle*max(0, depth+t.Margins.Obstacle.At(t.Time(k))) + t.CollisionWeight(k)*max(0, depth)
		}
	}
	return cost
}

// ObstacleClearance returns the least distance from a track to the surface of an obstacle, or +Inf with none.
func (t *Task) ObstacleClearance(track []State) float64 {
	least, step := math.Inf(1), t.Step.Seconds()
	for _, obstacle := range t.World.Obstacles {
		nearest := math.Inf(1) // squared
		for k := range track {
			offset := track[k].Position.Sub(obstacle.After(float64(k) * step).Position)
			if squared := offset.Dot(offset); squared < nearest {
				nearest = squared
			}
		}
		least = min(least, math.Sqrt(nearest)-obstacle.Radius)
	}
	return least
}
