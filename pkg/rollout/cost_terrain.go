package rollout

import "math"

const (
	// UnknownGroundDepth prices unknown ground as flight this many metres under the band: it may be a mountain.
	UnknownGroundDepth = 5.0
	// Past CeilingReach metres above the band, a metre costs only CeilingTail of the weight.
	// Height to spare is never a danger, and must not outbid the terms that are.
	CeilingReach, CeilingTail = 5.0, 0.02
)

// FollowsTerrain reports whether the band, rather than the goal, sets the height.
func (w *World) FollowsTerrain() bool { return w.Terrain != nil && !math.IsInf(w.Band.Max, 1) }

// HeightAboveGround returns the height of a position in metres: NaN over unknown ground, +Inf with no terrain.
func (w *World) HeightAboveGround(position Vector) float64 {
	if w.Terrain == nil {
		return math.Inf(1)
	}
	return -position.Down - w.Terrain.Height(position.North, position.East)
}

func (w *World) pricedHeight(position Vector) float64 {
	if height := w.HeightAboveGround(position); !math.IsNaN(height) {
		return height
	}
	return w.Band.Min - UnknownGroundDepth
}

func (t *Task) terrainCost(track []State) (cost float64) {
	if t.World.Terrain == nil {
		return 0
	}
	band, margin := t.World.Band, t.Margins.Ground
	for k := 1; k < len(track); k++ {
		height := t.World.pricedHeight(track[k].Position)
		below, above := band.Min-height, max(0, height-(band.Max-margin.Base))
		cost += t.Weights.BelowBand*max(0, below+margin.At(t.Time(k))) + t.CollisionWeight(k)*max(0, below)
		cost += t.Weights.AboveBand * min(above, CeilingReach+CeilingTail*(above-CeilingReach))
	}
	return cost
}

// GroundClearance returns the least height of a track above the ground: NaN if it crosses unknown ground, +Inf with no terrain.
func (t *Task) GroundClearance(track []State) float64 {
	least := math.Inf(1)
	for _, state := range track {
		least = min(least, t.World.HeightAboveGround(state.Position))
	}
	return least
}
