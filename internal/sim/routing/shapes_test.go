package routing

import (
	"math"
	"testing"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Neither the zone nor the wire can be flown round, so the route must go under both, once it has left the yard.
func TestARouteLeavesAYardAndPassesUnderAWireAndAZone(t *testing.T) {
	scenario, result := routed(t, `
start: {down: -100}
goal: {north: 1900, east: 0}
obstacles:
  - {polygon: [[100, -400], [520, -400], [520, 300], [100, 300], [100, 260], [480, 260], [480, -360], [100, -360]], ceiling: 400}
  - {line: [[900, -9000, -95], [950, 9000, -95]], radius: 0.01}
fence: {inside: {north: 900, east: 0, radius: 1500}, outside: {polygon: [[1200, -2000], [1400, -2000], [1400, 2000], [1200, 2000]], floor: 70}, floor: 30, ceiling: 105}`)
	world, shapes, fence := scenario.World(), math.Inf(1), math.Inf(1)
	for i := 1; i < len(result.Waypoints); i++ {
		leg := clearance.Leg{From: rollout.Vector(result.Waypoints[i-1].Point), To: rollout.Vector(result.Waypoints[i].Point)}
		for _, shape := range world.Shapes.All() {
			metres, _ := leg.Shape(&shape, shapes)
			shapes = min(shapes, metres)
		}
		fence = min(fence, leg.Fence(world.Fence, clearance.FenceWall, fence).Metres)
	}
	margin := scenario.Params.Settings.Guidance.Policy(scenario.Wind, 0).At(math.Inf(1), 1)
	if !(shapes > margin.Beside-0.02 && shapes < 60 && fence > margin.Vertical-0.02 && fence < 40) {
		t.Errorf("the route keeps %g m from the shapes and %g m from the zones", shapes, fence)
	}
}
