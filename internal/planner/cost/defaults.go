package cost

import "github.com/pimppi/pimppi/pkg/rollout"

// DefaultWeights returns the default planner's weights.
func DefaultWeights() rollout.Weights {
	return rollout.Weights{
		Goal: 1, Pitch: 1e4, PitchRate: 4e4, WindCalming: 0.8, Climb: 1e7,
		Obstacle: 1e5, AboveBand: 1e5, BelowBand: 4e5, Fence: 1e5, WayOut: 1e6, Collision: 1e8,
	}
}

// DefaultMargins returns the default planner's margins.
func DefaultMargins() rollout.Margins {
	return rollout.Margins{
		AircraftRadius: 5,
		Gust:           0.2,
		Obstacle:       rollout.Margin{Base: 1, Growth: 1.5, Extra: 10},
		Ground:         rollout.Margin{Base: 1, Growth: 1, Extra: 2},
	}
}
