package guidance_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// at is a position relative to where scripts start.
func at(north, east float64) rollout.Vector {
	return rollout.Vector{North: 1000 + north, East: east, Down: -100}
}

// flyUntil returns the first output that satisfies done.
func (s *script) flyUntil(limit time.Duration, done func(guidance.Output) bool) guidance.Output {
	s.Helper()
	var output guidance.Output
	for range limit / tick {
		if output = s.fly(tick); done(output) {
			return output
		}
	}
	s.Fatalf("after %v at %+v: %s, %q, waypoint %d", limit, s.aircraft.Position, output.Status.State, output.Status.Reason, output.Status.Waypoint)
	return output
}

func finished(output guidance.Output) bool { return output.Status.WaypointsLeft == 0 }

func TestItHoldsTheLineInACrosswind(t *testing.T) {
	s := newScript(t)
	s.wind = rollout.Vector{East: 5}
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(0, 80).Level(), at(1500, 80).Level()}, KeepHeight: true})
	s.fly(40 * time.Second)
	for range 20 {
		if s.fly(time.Second); math.Hypot(s.aircraft.Position.East-80, s.aircraft.Position.Down+100) > 2 {
			t.Fatalf("at %+v", s.aircraft.Position)
		}
	}
}

func TestItGetsRoundCornersTooSharpToFly(t *testing.T) {
	s := newScript(t)
	path := guidance.Path{Waypoints: []rollout.Vector{at(400, 0), at(400, 20), at(0, 20), at(0, 20), at(400, 20)}}
	s.tell(path)
	output := s.flyUntil(2*time.Minute, func(output guidance.Output) bool {
		s.tell(path) // Repeating the path must not restart it.
		return finished(output)
	})
	if len(output.Status.Skipped) > 0 {
		t.Fatal(output.Status.Skipped)
	}
	if s.fly(30 * time.Second); s.aircraft.Position.Sub(at(400, 20)).Norm() > 70 {
		t.Fatalf("not circling the last waypoint, but at %+v", s.aircraft.Position)
	}
}

func TestThePathWaitsWhileSomeoneElseFlies(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(100, 0), at(900, 0)}})
	for range 20 {
		s.tell(guidance.AutopilotState{})
		if status := s.fly(time.Second).Status; status.Waypoint != 1 {
			t.Fatalf("moved on to waypoint %d", status.Waypoint)
		}
	}
}

func TestWaypointsThatCannotBeReachedAreReportedAndSkipped(t *testing.T) {
	s := newScript(t)
	// Two rooms with no door between them.
	fence := rollout.NewFence(rollout.Zone{Centre: at(0, 0), Radius: 400}, rollout.Zone{Centre: at(2000, 0), Radius: 400})
	fence.Union = true
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(0, 900), at(2000, 0), at(-200, 0)}, Numbers: []int{4, 7, 9}})
	s.tell(guidance.Fence{Fence: fence})
	skipped := s.flyUntil(4*time.Minute, func(output guidance.Output) bool {
		if clearance := fence.Clearance(s.aircraft.Position); clearance < 5 {
			t.Fatalf("%g m from the fence", clearance)
		}
		return finished(output)
	}).Status.Skipped
	if want := []guidance.Skip{{Waypoint: 4, Reason: "it is 500 m outside the fence"}, {Waypoint: 7, Reason: "the fence is in the way"}}; !slices.Equal(skipped, want) {
		t.Fatalf("skipped %v, want %v", skipped, want)
	}
}

func TestAWaypointOverAHoleIsSkippedButOneBeyondTheGridWaits(t *testing.T) {
	s := newScript(t)
	holed := ground(func(north float64) float32 { return float32(math.Sqrt(2000 - north)) })
	s.tell(guidance.Terrain{Grid: holed, Band: projection.Range{Min: 30, Max: math.Inf(1)}})
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(1100, 0), at(1200, 0), at(0, 9000)}, Numbers: []int{1, 1, 2}})
	status := s.fly(tick).Status
	if want := []guidance.Skip{{Waypoint: 1, Reason: "the ground there is unknown"}}; !slices.Equal(status.Skipped, want) || status.Waypoint != 2 {
		t.Fatalf("skipped %v, and flying to %d", status.Skipped, status.Waypoint)
	}
}

func TestItKeepsAMarginFromTheEdgeOfTheMap(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Terrain{Grid: ground(func(float64) float32 { return 0 }), Band: projection.Range{Min: 30, Max: math.Inf(1)}})
	s.tell(guidance.Goal{Position: at(5000, 0)})
	s.flyUntil(4*time.Minute, func(output guidance.Output) bool {
		if room := 2500 - s.aircraft.Position.North; room < 3 {
			t.Fatalf("%g m from the edge", room)
		}
		return strings.Contains(output.Status.Reason, "ground ahead is unknown")
	})
}

func TestItHoldsBeforeACliffAndSaysWhy(t *testing.T) {
	s := newScript(t)
	cliff := ground(func(north float64) float32 { return float32(min(max(north-1400, 0)*5, 2000)) })
	s.tell(guidance.Terrain{Grid: cliff, Band: projection.Range{Min: 60, Max: 120}})
	s.tell(guidance.Goal{Position: at(1200, 0)})
	s.flyUntil(3*time.Minute, func(output guidance.Output) bool {
		if position := s.aircraft.Position; -position.Down-cliff.Height(position.North, position.East) < 55 {
			t.Fatalf("too low at %+v", position)
		}
		return strings.Contains(output.Status.Reason, "too steep")
	})
}

func TestItSaysAtOnceThatAGoalIsForbidden(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Centre: at(0, 0), Radius: 600})})
	s.tell(guidance.Goal{Position: at(900, 0)})
	s.expect(s.fly(tick), guidance.Flying, true, "300 m outside the fence")
}

func TestItSaysWhenTheWindIsTooStrong(t *testing.T) {
	s := newScript(t)
	s.wind = rollout.Vector{North: -22}
	s.tell(guidance.AirData{Wind: s.wind, HasWind: true})
	s.tell(guidance.Goal{Position: at(900, 0)})
	s.expect(s.fly(tick), guidance.Flying, true, "too strong to make headway")
	s.tell(guidance.Goal{Position: at(-900, 0)})
	if reason := s.fly(tick).Status.Reason; reason != "" {
		t.Fatal(reason)
	}
}

func TestFromOutsideTheFenceItReturnsRoundObstacles(t *testing.T) {
	s := newScript(t)
	fence, sphere := rollout.NewFence(rollout.Zone{Centre: at(1000, 0), Radius: 300}), rollout.Obstacle{Position: at(300, 0), Radius: 60}
	s.tell(guidance.Fence{Fence: fence})
	s.tell(guidance.Obstacles{List: []guidance.Obstacle{{Obstacle: sphere}}})
	s.expect(s.fly(tick), guidance.Circling, true, "outside the fence")
	s.flyUntil(time.Minute, func(guidance.Output) bool {
		if clearance := sphere.Clearance(s.aircraft.Position); clearance < 5 {
			t.Fatalf("%g m from the obstacle", clearance)
		}
		return fence.Clearance(s.aircraft.Position) > 0
	})
}

// ground reaches 1500 m to each side of where scripts start.
func ground(height func(north float64) float32) *rollout.Terrain {
	terrain := &rollout.Terrain{North: -500, East: -1500, Spacing: 10, Rows: 301, Columns: 301}
	for row := range terrain.Rows {
		terrain.Heights = append(terrain.Heights, slices.Repeat([]float32{height(terrain.North + 10*float64(row))}, terrain.Columns)...)
	}
	return terrain
}
