package rollout

// goalCost aims for a circle round the goal. An aircraft cannot stand on a point, and chasing one rewards porpoising.
func (t *Task) goalCost(track []State) (cost float64) {
	for _, state := range track[1:] {
		offset := state.Position.Sub(t.World.Goal)
		cost += square(offset.Level().Norm() - t.Orbit)
		if !t.World.FollowsTerrain() {
			cost += square(offset.Down)
		}
	}
	return t.Weights.Goal * cost
}
