package cost

import (
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// paperObstacleCost prices the squared radius that is kept less the squared distance, as the authors' code does.
func (t *Task) paperObstacleCost(track []rollout.State) (cost float64) {
	widestMargin, measured := t.Margins.Obstacle.At(t.Time(len(track))), clearance.NewTrack(track, t.Step.Seconds())
	for i := range t.World.Obstacles {
		obstacle := &t.World.Obstacles[i]
		keepOut := t.KeepOut(*obstacle)
		measured.Near(obstacle, keepOut+widestMargin, func(k int, distance float64) {
			if k > 0 {
				cost += t.Weights.Obstacle*max(0, square(keepOut+t.Margins.Obstacle.At(t.Time(k)))-square(distance)) +
					t.CollisionWeight(k)*max(0, keepOut-distance)
			}
		})
	}
	return cost
}

// paperTerrainCost is terrainCost with every metre above the band at the full price.
func (t *Task) paperTerrainCost(track []rollout.State) float64 {
	if !t.World.FollowsTerrain() {
		return t.terrainCost(track)
	}
	var beyond float64
	for _, state := range track[1:] {
		beyond += max(0, t.pricedHeight(state.Position)-(t.World.Band.Max-t.Margins.Ground.Base)-CeilingReach)
	}
	return t.terrainCost(track) + t.Weights.AboveBand*(1-CeilingTail)*beyond
}
