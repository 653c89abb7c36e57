package cost

import "github.com/pimppi/pimppi/pkg/rollout"

// Target is where the aircraft should be at one step: on a level circle round a position, or with an Orbit of 0, at it.
// An aircraft cannot stand on its goal, and chasing one rewards porpoising.
type Target struct {
	Position rollout.Vector
	Orbit    float64 // m
}

func (t *Task) goalCost(track []rollout.State) (cost float64) {
	for k, target := range t.Targets {
		offset := track[k+1].Position.Sub(target.Position)
		cost += square(offset.Level().Norm() - target.Orbit)
		if !t.World.FollowsTerrain() {
			cost += (1 + t.HeightEmphasis) * square(offset.Down)
		}
	}
	return t.Weights.Goal * cost
}
