package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

// few is enough to follow a line in open sky.
func few() Setup { return set("samples=128", "threads=1") }

func flyAmongTraffic(t *testing.T, text string) (Trace, Result) {
	t.Helper()
	t.Parallel()
	trace, result := flyClean(t, must(Parse("s", "plant: aircraft\nstart: {down: -90, airspeed: 22}\n"+mapperParameters+text, few())))
	if !result.LimitsKept {
		t.Error(result.Breach)
	}
	return trace, result
}

func TestItGivesWayToTheRightKeepsToThatAndGoesOn(t *testing.T) {
	trace, result := flyAmongTraffic(t, "duration: 190\ngoal: {north: 2700, east: 0}\nfence: {floor: 30, ceiling: 120}\n"+
		"traffic: [{id: twin, north: 5000, east: 40, down: -90, velocity: {north: -90}}]")
	wantEvent(t, result, "giving way to traffic twin: 4.")
	if !result.Separation.WellClear || !result.Completed || slices.ContainsFunc(trace[:400], func(tick Tick) bool { return tick.State.Position.East < -20 }) {
		t.Errorf("%v; completed: %v", result.Separation, result.Completed)
	}
}

func TestTrafficThatPassesAboveOrAsideIsLeftAlone(t *testing.T) {
	_, result := flyAmongTraffic(t, "duration: 60\ngoal: {north: 5000, east: 0}\ntraffic:\n"+
		"- {north: 4000, east: 0, down: -190, velocity: {north: -60}}\n- {north: 4000, east: -780, down: -90, velocity: {north: -60}}")
	if result.GivingWayTicks > 0 || result.Separation.Least > 1.4 {
		t.Errorf("%d ticks of giving way, and %v", result.GivingWayTicks, result.Separation)
	}
}

func TestAWallOnTheRightSendsItLeft(t *testing.T) {
	trace, result := flyAmongTraffic(t, "duration: 70\ngoal: {north: 5000, east: 0}\nfence: {floor: 60, ceiling: 120, inside: [[-3000, -3000], [-3000, 300], [6000, 300], [6000, -3000]]}\n"+
		"traffic: [{north: 4800, east: 0, down: -90, velocity: {north: -60}}]")
	if !result.Separation.WellClear || trace[len(trace)-1].State.Position.East > -400 {
		t.Errorf("%v, and it ends at %+v", result.Separation, trace[len(trace)-1].State.Position)
	}
}

func TestInASmallFieldItKeepsTheFenceAndSaysThatItCannotStayClear(t *testing.T) {
	_, result := flyAmongTraffic(t, "duration: 70\ngoal: {north: 50, east: 0}\nfence: {floor: 60, ceiling: 120, inside: {north: 0, east: 0, radius: 450}}\n"+
		"traffic: [{north: 3000, east: 0, down: -90, velocity: {north: -55}}]")
	wantEvent(t, result, "cannot stay well clear of traffic")
	if s := result.Separation; s.WellClear || s.NearCollision {
		t.Errorf("%+v", s)
	}
}

func TestItWaitsNearAGoalThatAHelicopterHoversOver(t *testing.T) {
	track := testenv.File(t, "rescue.csv", "t,north,east,down\n0,1500,0,-90\n130,1500,0,-90\n130,1500,0,-90\n200,1500,0,-440\n")
	trace, result := flyAmongTraffic(t, fmt.Sprintf("duration: 230\ngoal: {north: 1500, east: 0}\nfence: {floor: 60, ceiling: 120}\ntraffic: [{id: rescue, track: %q}]", track))
	farthest := 0.0
	for _, tick := range trace {
		farthest = max(farthest, math.Hypot(tick.State.Position.North-1500, tick.State.Position.East))
	}
	if !result.Separation.WellClear || !result.Completed || farthest > 2000 {
		t.Errorf("%v; completed: %v, from up to %.0f m away", result.Separation, result.Completed, farthest)
	}
}

func TestASurveyLineThatIsLeftForTrafficIsFlownWhole(t *testing.T) {
	mission := testenv.File(t, "m.txt", "QGC WPL 110\n0 1 0 16 0 0 0 0 47 8 400 1\n1 0 3 16 0 0 0 0 47.001 8 90 1\n2 0 3 206 25 0 1 0 0 0 0 1\n"+
		"3 0 3 16 0 0 0 0 47.012 8 90 1\n4 0 3 206 0 0 0 0 0 0 0 1\n")
	_, result := flyAmongTraffic(t, fmt.Sprintf("duration: 220\nmission: %q\nfence: {floor: 30, ceiling: 120}\n", mission)+
		"traffic: [{north: 6000, east: 0, down: -90, velocity: {north: -75}}]")
	if m := result.Mission; !result.Separation.WellClear || result.GivingWayTicks == 0 || m.Lines[0].Coverage < 0.99 || len(m.Skipped) > 0 {
		t.Errorf("%v, and the line is %+v", result.Separation, m.Lines[0])
	}
}

func TestASphereTooLargeForTheHorizonIsGivenWayTo(t *testing.T) {
	_, result := flyAmongTraffic(t, "duration: 70\ngoal: {north: 0, east: 50}\nfence: {floor: 30, ceiling: 120}\n"+
		"obstacles: [{north: -3000, east: 0, down: -90, radius: 500, velocity: {north: 60}}]")
	wantEvent(t, result, "giving way")
}

func TestASliceOfTheEncounters(t *testing.T) {
	t.Parallel()
	scenes := must(Benchmark{Task: EncounterTask, First: 16, Count: 6, Straight: true}.Scenarios(few()))
	summary := must(Campaign(t.Context(), EncounterTask, scenes, func() {}))
	if risk := summary.Risk; !summary.LimitsKept || risk.WellClear.With > 0 || risk.WellClear.Without < 3 || risk.NearCollision.Without < 2 {
		t.Errorf("limits kept: %v, with %+v", summary.LimitsKept, risk)
	}
}

func TestARiskRatioHasTheTextbooksInterval(t *testing.T) {
	results := make([]Result, 100)
	for i := range results {
		results[i].Unavoided, results[i].Separation = &judge.Separation{}, &judge.Separation{WellClear: i >= 5}
	}
	ratio := newRisk(results).WellClear
	near(t, "the ratio", ratio.Ratio, 0.05, 1e-9)
	near(t, "its lower bound", ratio.Low, 0.0164, 1e-4)
	near(t, "its upper bound", ratio.High, 0.1128, 1e-4)
}

func TestBadTrafficInAScenarioNamesItsCause(t *testing.T) {
	track := func(rows ...string) string {
		return fmt.Sprintf("{track: %q}", testenv.File(t, "t.csv", "t,north,east,down\n"+strings.Join(rows, "\n")))
	}
	for traffic, want := range map[string]string{
		"{north: 1, east: 2}": "aircraft has no down",
		"{id: a, north: 1, east: 2, down: 0}, {id: a, north: 1, east: 2, down: 0}": "is already called",
		"{track: absent.csv}":                     "absent.csv",
		"{track: a.csv, north: 1}":                `unknown key "north"`,
		track("0,0,0,0"):                          "two rows or more",
		track("5,0,0,0", "4,0,0,0"):               "t.csv:3: t is 4",
		track("0,0,0,0", "1,9000,0,0"):            "9000 m/s",
		track("1.6e9,0,0,0", "1600000001,10,0,0"): "never meets it",
	} {
		_, err := Parse("s", "start: {down: -90}\ngoal: {north: 9, east: 0}\ntraffic: ["+traffic+"]", few())
		testenv.WantError(t, err, want)
	}
}

func TestInACorridorItSinksUnderTrafficAndStaysDownUntilThatHasPassed(t *testing.T) {
	_, result := flyAmongTraffic(t, "duration: 85\ngoal: {north: 5000, east: 0}\nfence: {floor: 30, ceiling: 100, inside: [[-900, -300], [-900, 300], [6000, 300], [6000, -300]]}\n"+
		"traffic: [{north: 5000, east: 0, down: -122, velocity: {north: -55}}]")
	if !result.Separation.WellClear { // The corridor is too narrow for anything but height to do it.
		t.Error(result.Separation)
	}
}

func TestAParkedAircraftThatCannotBeGoneRoundIsPassedOver(t *testing.T) {
	_, result := flyAmongTraffic(t, "duration: 280\ngoal: {north: 2400, east: 0}\nfence: {floor: 70, ceiling: 150, inside: [[-900, -450], [-900, 450], [6000, 450], [6000, -450]]}\n"+
		"traffic: [{north: 1400, east: 0, down: -20}]")
	if !result.Separation.WellClear || !result.Completed {
		t.Errorf("%v; completed: %v", result.Separation, result.Completed)
	}
}
