package wayout

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Refuge returns the centre of a clear circle that can be reached soon, for an aircraft with no way out. Call it after Decide.
func (g *Gatekeeper) Refuge() (refuge rollout.Vector, found bool) {
	const rings, bearings = 12, 12
	t := &g.trial
	for _, share := range shares {
		t.prepare(share)
		circle, margin, least := t.circleFor(t.Limits.Roll.Value.Max >= -t.Limits.Roll.Value.Min), t.whole, math.Inf(1)
		if !g.canHold(t.way.Gust, nil) {
			continue
		}
		// The planner circles a refuge in its own way, and needs room to get onto ours.
		margin.Beside, margin.Level, margin.Vertical = 1.5*margin.Beside, 2*margin.Level, 2*margin.Vertical
		course := unit(t.Velocity)
		for ring, distance := 0, 0.0; ring < rings && distance < least; ring, distance = ring+1, 1.3*distance+circle.Radius/3 {
			for bearing := range min(1+ring*bearings, bearings) {
				angle := math.Remainder(2*math.Pi*float64(bearing)/bearings, 2*math.Pi)
				centre := t.State.Position.Add(turned(course, angle).Scale(distance))
				centre.Down = max(centre.Down, -g.airspace.Ceiling(margin))
				height, _ := g.airspace.Lowest(clearance.Ring{Centre: centre, Radius: circle.Radius, Filled: true}, margin)
				if length := distance + math.Abs(angle)*circle.Radius + math.Abs(height+t.State.Position.Down)/circle.Gradient; length < least {
					refuge, least, found = rollout.Vector{North: centre.North, East: centre.East, Down: -height}, length, true
				}
			}
		}
		if found {
			break
		}
	}
	return refuge, found
}
