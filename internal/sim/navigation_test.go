package sim

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func flown(t *testing.T, scenario *Scenario) (Trace, Result) {
	t.Helper()
	trace, result, err := scenario.Fly(t.Context(), func() {})
	if err != nil {
		t.Fatal(err)
	}
	if !result.Clean || !result.LimitsKept || !result.Completed {
		t.Errorf("%s: failure %q, breach %q, shortfall %q; events %v", result.Name, result.Failure, result.Breach, result.Shortfall, result.Events)
	}
	return trace, result
}

func TestASliceOfTheRoutes(t *testing.T) {
	for _, scene := range must(Benchmark{Task: RouteTask, First: 1, Count: 4}.Scenarios(usual())) {
		t.Run(scene.Name, func(t *testing.T) {
			t.Parallel()
			if _, result := flown(t, scene); result.Routes == nil || result.Routes.Overrun == nil || *result.Routes.Overrun > 1.15 {
				t.Errorf("the routes: %+v", result.Routes)
			}
		})
	}
}

func TestAMazeNeedsItsRoute(t *testing.T) {
	scene := must(Benchmark{Task: RouteTask, First: 1, Count: 1, Duration: duration(300)}.Scenarios(set("route.search=false", "threads=1")))[0]
	if _, result, err := scene.Fly(t.Context(), func() {}); err != nil || result.Completed || !result.LimitsKept {
		t.Errorf("with no search: completed %v, limits kept %v, %v", result.Completed, result.LimitsKept, err)
	}
}

func TestAFreeWayIsFlownAsWithNoRouter(t *testing.T) {
	const text = "duration: 40\nstart: {down: -100, yaw: 2}\ngoal: {north: 900, east: 100, down: -140}\nfence: {outside: {north: 400, east: 600, radius: 100}}"
	with, _, _ := must(Parse("free", text, set("threads=1"))).Fly(t.Context(), func() {})
	without, _, _ := must(Parse("free", text, set("threads=1", "route.search=false"))).Fly(t.Context(), func() {})
	if len(with) == 0 || !slices.Equal(with, without) {
		t.Error("the router changed a flight whose straight way is free")
	}
}

func TestTheReturnGoesRoundWhatTheAutopilotWouldHit(t *testing.T) {
	scenario := must(Parse("ridge", "plant: aircraft\nstart: {down: -100}\ngoal: {north: 1500, east: 0}\nreturn_at: 150\nrtl_height: 100\nfence: {ceiling: 200}\nwind: {east: 3}", usual()))
	scenario.Params.Settings.Terrain.Grid = generateGround(2500, 0, func(along, across float64) float64 {
		return max(400-2*rollout.Vector{North: along, East: across}.DistanceToSegment(rollout.Vector{North: 750, East: -300}, rollout.Vector{North: 750, East: 900}), 0)
	})
	if err := scenario.settle(); err != nil {
		t.Fatal(err)
	}
	trace, result := flown(t, scenario)
	back := result.Return
	if back == nil || back.Arrival == nil || back.Length < 1700 || math.Abs(*back.Arrival-back.Estimate) > 20 || trace[len(trace)-1].State.Position.Level().Norm() > 150 {
		t.Fatalf("the return is %+v", back)
	}
	warning := slices.IndexFunc(result.Events, func(e judge.Event) bool { return strings.Contains(e.Reason, "own return to home would hit the ground") })
	if warning < 0 || result.Events[warning].Time < 30 || result.Events[warning].Until > *back.Arrival-20 {
		t.Errorf("the warning should last just while the ridge is between: %v", result.Events)
	}
}

func TestAReturnAfterTheEndIsRefused(t *testing.T) {
	if _, err := Parse("late", ends+"duration: 50\nreturn_at: 50", usual()); err == nil || !strings.Contains(err.Error(), "raise duration") {
		t.Errorf("got %v", err)
	}
}

func TestAClimbingRouteIsFlownStraight(t *testing.T) {
	scenario := must(Parse("slope", "duration: 100\nstart: {down: -60}\ngoal: {north: 3600, east: 0, down: -200}", usual()))
	scenario.Params.Settings.Terrain.Grid = generateGround(4200, 0, func(along, _ float64) float64 { return max(min(along-200, 3800-along)*0.115, 0) })
	if err := scenario.settle(); err != nil {
		t.Fatal(err)
	}
	trace, result, err := scenario.Fly(t.Context(), func() {})
	if err != nil || result.Routes == nil {
		t.Fatalf("no route was followed: %v", err)
	}
	for _, tick := range trace[30*5:] {
		if math.Abs(tick.Command.Roll) > 0.15 {
			t.Fatalf("a roll of %.2f at %v", tick.Command.Roll, tick.Time)
		}
	}
}

func TestANearestPlaceNeverLeadsFarAwayFromTheGoal(t *testing.T) {
	const text = "duration: 40\nstart: {down: -100}\ngoal: {north: 400, east: 0, down: -135}\nfence: {outside: {north: 300, east: 0, radius: 2000, floor: 112}}"
	trace, result, err := must(Parse("under a zone", text, usual())).Fly(t.Context(), func() {})
	if err != nil {
		t.Fatal(err)
	}
	if end := trace[len(trace)-1].State.Position; !result.LimitsKept || end.Sub(rollout.Vector{North: 400}).Level().Norm() > 150 {
		t.Errorf("it ends at %.0f; %s", end, result.Breach)
	}
}
