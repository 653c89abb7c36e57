package sim

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

func TestAWaypointFarUnderHomeIsFlownAtTheDefaultFloor(t *testing.T) {
	t.Parallel()
	// Home is 700 m above the sea, and the waypoint 80 m.
	mission := testenv.File(t, "m.txt", "QGC WPL 110\n0 1 0 16 0 0 0 0 44.2 3.1 700 1\n1 0 0 16 0 0 0 0 44.205 3.1 80 1\n")
	text := fmt.Sprintf("plant: aircraft\nstart: {}\nduration: 60\nmission: %q\n", mission)
	s := must(Parse("s", text, usual()))
	near(t, "the floor", s.HomeFloor(), 15, 1e-6)
	trace, result := flyClean(t, s)
	wantEvent(t, result, "waypoint 1 is under the floor")
	if slices.ContainsFunc(trace, func(tick Tick) bool { return -tick.State.Position.Down < 15 }) || s.Fence != nil || len(result.Mission.Reached) != 1 {
		t.Errorf("it went under the floor, or has the fence %v, or missed the waypoint: %+v", s.Fence, result.Mission)
	}
	if floor := must(Parse("s", text+"fence: {floor: -900}", usual())).HomeFloor(); !math.IsInf(floor, -1) {
		t.Errorf("with a fence floor, the default one is at %g m", floor)
	}
}
