package cost

import "github.com/pimppi/pimppi/pkg/rollout"

// pitchCost keeps the flight path calm.
func (t *Task) pitchCost(track []rollout.State) (cost float64) {
	for k := 1; k < len(track); k++ {
		pitch := track[k].Flown.Pitch
		rate := (pitch - track[k-1].Flown.Pitch) / t.Step.Seconds()
		cost += t.Weights.Pitch*square(pitch) + t.Weights.PitchRate*square(rate)
	}
	return cost
}

// climbCost is that of height and speed that thrust cannot give, or drag cannot shed.
func (t *Task) climbCost(track []rollout.State) (cost float64) {
	for k := 1; k < len(track); k++ {
		cost += t.Model.Climb.Excess(rollout.Climb(track[k-1].Flown, track[k].Flown, t.Step.Seconds()))
	}
	return t.Weights.Climb * cost
}
