package judge

import (
	"fmt"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// GoalRadius is how near a goal counts as there, in metres: one radius of the tightest turn outside the circle round it.
func GoalRadius(config *guidance.Config) float64 {
	tightest := config.Planner.TightestTurn(0)
	return max(config.LoiterRadius, tightest) + tightest
}

// WaypointRadius is how near a waypoint guidance must pass, in metres: three turn radii at the cruising speed.
func WaypointRadius(config *guidance.Config) float64 {
	roll := config.Planner.Limits.Roll.Value
	return 3 * config.Planner.Model.TurnRadius(config.CruiseSpeed(), min(-roll.Min, roll.Max))
}

// Distance is to a goal or a waypoint. It is level where something else sets the height.
func Distance(from, to rollout.Vector, level bool) float64 {
	if level {
		return to.Sub(from).Level().Norm()
	}
	return to.Sub(from).Norm()
}

// GoalShortfall is for Verdict.Complete.
func GoalShortfall(reached bool) string {
	if reached {
		return ""
	}
	return "the goal was not reached"
}

// ReturnShortfall is for Verdict.Complete, once the return has been called.
func ReturnShortfall(arrived bool) string {
	if arrived {
		return ""
	}
	return "the return did not arrive"
}

// MissionShortfall is for Verdict.Complete, from how many waypoints were skipped and how many are still ahead,
// and whether the aircraft is still on the way home that ends the mission.
func MissionShortfall(skipped, ahead int, returning bool) string {
	switch missed := skipped + ahead; missed {
	case 0:
		return ReturnShortfall(!returning)
	case 1:
		return fmt.Sprintf("1 waypoint was not reached (%d skipped)", skipped)
	default:
		return fmt.Sprintf("%d waypoints were not reached (%d skipped)", missed, skipped)
	}
}
