package rollout

import "math"

// pitchCost keeps the flight path calm.
func (t *Task) pitchCost(track []State) (cost float64) {
	for k := 1; k < len(track); k++ {
		pitch := track[k].Flown.Pitch
		rate := (pitch - track[k-1].Flown.Pitch) / t.Step.Seconds()
		cost += t.Weights.Pitch*square(pitch) + t.Weights.PitchRate*square(rate)
	}
	return cost
}

// climbCost prices height and speed that thrust cannot give, or drag cannot shed.
func (t *Task) climbCost(track []State) (cost float64) {
	for k := 1; k < len(track); k++ {
		before, after := track[k-1].Flown, track[k].Flown
		climb := math.Sin((before.Pitch+after.Pitch)/2) + (after.Airspeed-before.Airspeed)/(t.Step.Seconds()*Gravity)
		cost += t.Model.Climb.Excess(climb)
	}
	return t.Weights.Climb * cost
}
