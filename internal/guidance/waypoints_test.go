package guidance_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func (s *script) expectWaypoints(next, left, skipped int) {
	s.Helper()
	if status := s.fly(tick).Status; status.Waypoint != next || status.WaypointsLeft != left || len(status.Skipped) != skipped {
		s.Fatalf("flying to %d of %d left, with the skips %v; want %d of %d, with %d", status.Waypoint, status.WaypointsLeft, status.Skipped, next, left, skipped)
	}
}

func keepOut(centre rollout.Vector) guidance.Fence {
	return guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Centre: centre, Radius: 20, Exclude: true})}
}

var holed = guidance.Terrain{
	Grid: ground(func(north float64) float32 { return float32(math.Sqrt(2000 - north)) }), Band: projection.Range{Min: 30, Max: math.Inf(1)},
}

func TestWaypointsComeBackWhenTheWorldAllowsThemAgain(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(400, 0), at(800, 0), at(1200, 0)}})
	s.expectWaypoints(1, 3, 0)
	s.tell(keepOut(at(400, 0)))
	s.expectWaypoints(2, 2, 1)
	s.tell(guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Centre: at(0, 0), Radius: 300})})
	s.expectWaypoints(0, 0, 3)
	s.tell(guidance.Fence{})
	s.expectWaypoints(1, 3, 0)
	s.tell(holed)
	s.expectWaypoints(1, 2, 1)
	s.tell(guidance.Terrain{})
	s.expectWaypoints(1, 3, 0)
	if skipped := s.flyUntil(2*time.Minute, finished).Status.Skipped; len(skipped) > 0 {
		t.Fatal(skipped)
	}
}

func TestAWaypointThatHasBeenPassedStaysSkipped(t *testing.T) {
	s := newScript(t)
	s.tell(keepOut(at(0, 900)))
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(0, 900), at(100, 0), at(900, 0)}})
	s.flyUntil(time.Minute, func(output guidance.Output) bool { return output.Status.Waypoint == 3 })
	s.tell(guidance.Fence{})
	s.expectWaypoints(3, 1, 1)
}

func TestAHoleIsRememberedWhenTheTerrainsWindowMovesOn(t *testing.T) {
	s := newScript(t)
	s.tell(holed)
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(1200, 0), at(-900, 0)}})
	s.expectWaypoints(2, 1, 1)
	moved := *holed.Grid
	moved.North -= 1000
	s.tell(guidance.Terrain{Grid: &moved, Band: holed.Band})
	s.expectWaypoints(2, 1, 1)
}

func TestNewSkips(t *testing.T) {
	a, b, c := guidance.Skip{Waypoint: 1}, guidance.Skip{Waypoint: 2}, guidance.Skip{Waypoint: 3}
	for _, test := range [][3][]guidance.Skip{{{a}, {a, a, b}, {a, b}}, {{a, b}, {a}, {}}, {{a, b}, {b, c}, {c}}} {
		if got := guidance.NewSkips(test[0], test[1]); !slices.Equal(got, test[2]) {
			t.Errorf("from %v to %v: %v", test[0], test[1], got)
		}
	}
}

var shortPath = guidance.Path{Waypoints: []rollout.Vector{at(100, 0), at(400, 0)}}

func TestALoneRepeatIsAnsweredDuringThePathAndFliesItAgainAfter(t *testing.T) {
	s := newScript(t)
	s.tell(shortPath)
	s.fly(12 * time.Second)
	s.tell(shortPath)
	s.expect(s.fly(time.Second), guidance.Flying, true, "send an empty path first")
	s.expectWaypoints(2, 1, 0)
	if reason := s.fly(5 * time.Second).Status.Reason; reason != "" {
		t.Fatal(reason)
	}
	s.flyUntil(time.Minute, finished)
	s.fly(10 * time.Second)
	s.tell(shortPath)
	s.expectWaypoints(1, 2, 0)
}

func TestRegularRepeatsNeverRestartThePath(t *testing.T) {
	for _, period := range []time.Duration{time.Second, 15 * time.Second} {
		s := newScript(t)
		for range 45 * time.Second / period {
			s.tell(shortPath)
			s.fly(period)
		}
		s.fly(2 * period) // Two are lost.
		s.tell(shortPath)
		if status := s.fly(tick).Status; status.WaypointsLeft > 0 || status.Reason != "" {
			t.Errorf("every %v: flying to %d, %q", period, status.Waypoint, status.Reason)
		}
	}
}

func TestTheSamePointsWithAnotherHeightRuleAreAnotherPath(t *testing.T) {
	s := newScript(t)
	path := guidance.Path{Waypoints: []rollout.Vector{at(900, 0).Level()}}
	s.tell(path)
	s.expectHeight(s.carry(100, 16), 0, 1e-6)
	path.KeepHeight = true
	s.tell(path)
	s.expectHeight(s.carry(100, 16), 100, 1e-6)
}
