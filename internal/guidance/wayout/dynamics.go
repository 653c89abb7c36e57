package wayout

import (
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Fly returns the state after some seconds in which the command goes from one value to another.
//
// What thrust and drag cannot give, the planner's model takes out of the height. The bridge's loops hold the flight path, and let the
// airspeed give way instead. So a dive ends lower and faster than the planner thinks, and this is the model to stake a limit on.
func Fly(model rollout.Model, state rollout.State, wind rollout.Vector, from, to rollout.Command, seconds, slowest float64) rollout.State {
	state = model.Settle(state, from)
	before, path := state.Flown.Airspeed, math.Sin(state.Flown.Pitch)
	lagging := rollout.NewResponse(model.Lag.Airspeed, seconds)
	possible := projection.Range{
		Min: before + rollout.Gravity*seconds*(model.Climb.Min-path),
		// Under the least airspeed, the stall guard lowers the nose, and the height does give way.
		Max: max(before+rollout.Gravity*seconds*(model.Climb.Max-path), min(before, slowest)),
	}
	from.Airspeed, to.Airspeed = before, possible.Clamp(lagging.Flown*before+lagging.From*from.Airspeed+lagging.To*to.Airspeed)
	if model.Lag.Airspeed, model.Climb.Min = 0, math.Inf(-1); to.Airspeed > slowest {
		model.Climb.Max = math.Inf(1)
	}
	var track [2]rollout.State
	model.Fly(state, wind, []rollout.Command{from, to}, seconds, track[:])
	return track[1]
}
