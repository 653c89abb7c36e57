package cost

import "github.com/pimppi/pimppi/pkg/rollout"

// Target is where the aircraft should be at one step: on a level circle round a position, or with an Orbit of 0, at it.
// An aircraft cannot stand on its goal, and chasing one rewards porpoising.
type Target struct {
	Position rollout.Vector
	Orbit    float64 // m
	Discount float64 // the share of the level cost that is waived, 0 to 1
}

func (t *Task) goalCost(track []rollout.State) (cost float64) {
	for k, target := range t.Targets {
		offset := track[k+1].Position.Sub(target.Position)
		cost += (1-target.Discount)*square(offset.Level().Norm()-target.Orbit) + t.CruiseEmphasis*square(track[k+1].Flown.Airspeed-t.World.Cruise)
		if !t.World.FollowsTerrain() {
			cost += (1 + t.HeightEmphasis) * square(offset.Down)
		}
	}
	return t.Weights.Goal * cost
}
