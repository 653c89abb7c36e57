package guidance

import (
	"math"
	"time"
)

// A kept height survives a new goal while the aircraft is within this many metres of it.
const heightSlack = 10

// keptHeight stands in for the height that a goal, a waypoint or the circle with no goal does not have.
type keptHeight struct {
	down  float64
	known bool
	// doubted is set by a new goal. Taking the height afresh for each of a stream would add up every sag.
	doubted bool
	// launched says that it was taken on the ground, and that no autopilot says when its own climb has ended.
	launched bool
}

// flying is false on the ground, and in the first part of a take-off.
func (g *Guidance) flying(now time.Duration) bool {
	return g.measure(now, g.world.Wind).Flown.Airspeed >= g.config.Planner.Limits.Airspeed.Value.Min*2/3
}

// keepHeight takes the height afresh until the aircraft follows our setpoints, so that it is the height at engagement.
func (g *Guidance) keepHeight(down float64, flying, steered bool) {
	kept := &g.kept
	kept.launched = !g.autopilot.known && (kept.launched || !flying)
	if !steered || !kept.known || kept.doubted && math.Abs(down-kept.down) > heightSlack || kept.launched && down < kept.down-heightSlack {
		kept.down = down
	}
	// A goal with a height of its own leaves none to keep for the next.
	kept.known = g.holding || g.goal != nil && g.goal.KeepHeight || g.route != nil && g.route.heightless > 0
	kept.doubted = false
}
