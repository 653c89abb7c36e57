package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	windy    = "plant: aircraft\nwind: {north: 3, east: 4}\n"
	flatGrid = "ncols 2\nnrows 2\nxllcenter -20000\nyllcenter -20000\ncellsize 40000\n0 0\n0 0\n"
)

func flyClean(t *testing.T, s *Scenario) (Trace, Result) {
	t.Helper()
	trace, result, err := s.Fly(t.Context(), func() {})
	if err != nil {
		t.Fatal(err)
	}
	checkSafe(t, result)
	return trace, result
}

func wantEvent(t *testing.T, result Result, want string) {
	t.Helper()
	if !slices.ContainsFunc(result.Events, func(event judge.Event) bool { return strings.Contains(event.Reason, want) }) {
		t.Errorf("guidance said %v, want %q", result.Events, want)
	}
}

func TestAnLShapedFence(t *testing.T) {
	t.Parallel()
	round := must(Load("fence", usual()))
	round.Duration = 90 * time.Second
	if _, result := flyClean(t, round); result.Arrival == nil || *result.FenceClearance <= 0 {
		t.Errorf("round the corner: %+v", result)
	}
	outside := must(Load("fence", usual()))
	outside.Goal.North = 100
	_, result := flyClean(t, outside)
	wantEvent(t, result, "fence")
}

func TestCrossingTheFenceIsNotClean(t *testing.T) {
	trace := Trace{}
	for i := range 4 {
		trace = append(trace, Tick{Time: time.Duration(i) * time.Second, State: rollout.State{Position: rollout.Vector{North: 20 * float64(i), Down: -100}}})
	}
	for fence, want := range map[string]string{
		"{outside: {north: 30, east: 0, radius: 4}}":                             "crossed the fence at 1.3 s -4", // between two ticks
		"{inside: [{north: 0, east: 0, radius: 70}], ceiling: 103}":              " 3",
		"{outside: [[[0, 5], [0, 9], [9, 9]], {north: 0, east: 99, radius: 1}]}": " 5",
		"{floor: 101}": "started outside the fence -1",
	} {
		result := must(Parse("s", ends+"fence: "+fence, set())).Score(trace)
		if got := fmt.Sprintf("%s %.0f", result.Failure, *result.FenceClearance); got != want || result.Clean != (result.Failure == "") {
			t.Errorf("%s: got %q, want %q", fence, got, want)
		}
	}
}

func TestAMissionOverAHill(t *testing.T) {
	t.Parallel()
	hill := testenv.File(t, "hill.asc", "ncols 2\nnrows 5\nxllcenter 7.97\nyllcenter 46.995\ndx 0.06\ndy 0.005\n400 400\n400 400\n460 460\n400 400\n400 400\n")
	mission := testenv.File(t, "m.txt", "QGC WPL 110\n0 1 0 16 0 0 0 0 47 8 400 1\n1 0 10 16 0 0 0 0 47.001 8 70 1\n2 0 10 16 0 0 0 0 47.01 8 70 1\n3 0 3 16 0 0 0 0 47.01 8.012 70 1\n4 0 3 21 0 0 0 0 47 8 0 1")
	for _, air := range []string{"plant: aircraft\n", windy} {
		s := must(Parse("s", air+fmt.Sprintf("start: {}\nmission: %q\nterrain: {file: %q}", mission, hill), usual()))
		trace, result := flyClean(t, s)
		if m := result.Mission; !m.Finished || len(m.Reached) != 3 || m.LongLegs != 2 || *m.CrossTrackRMS > 5 || len(m.NotFlown) != 1 || len(trace) >= s.Ticks() {
			t.Errorf("after %d ticks: %+v, cross-track %g m", len(trace), m, *m.CrossTrackRMS)
		}
		// A straight leg would pass 17 m over the hill, and the floor alone would lift it to about 40.
		near(t, "the least height", *result.Clearance, 70, 15)
	}
}

func TestRealMissions(t *testing.T) {
	t.Parallel()
	load := func(name, more string) (*Scenario, error) {
		return Parse("s", windy+fmt.Sprintf("start: {}\nmission: %q\n%s", testenv.Data(t, "missions/"+name), more), usual())
	}
	if _, result := flyClean(t, must(load("FW_mission_1.plan", ""))); len(result.Mission.Reached) != 1 {
		t.Errorf("FW_mission_1: %+v", result.Mission)
	}
	_, result := flyClean(t, must(load("mavros_simple.plan", "")))
	var outside []int
	for _, skip := range result.Mission.Skipped {
		if strings.Contains(skip.Reason, "outside the fence") {
			outside = append(outside, skip.Item)
		}
	}
	if !slices.Equal(outside, []int{3, 4, 5, 6, 7}) || len(result.Mission.Reached) != 3 {
		t.Errorf("mavros_simple: %+v", result.Mission)
	}

	if _, err := load("Dalby-OBC2016.txt", ""); err == nil || !strings.Contains(err.Error(), "Dalby-OBC2016.txt:4: item 2: its height is above terrain") {
		t.Errorf("with no terrain, Dalby gives %v", err)
	}
	// The whole of it takes an hour to fly.
	more := fmt.Sprintf("duration: 150\nterrain: {file: %q}\nfence: %q", testenv.File(t, "flat.asc", flatGrid), testenv.Data(t, "missions/Dalby-OBC2016-fence.txt"))
	dalby := must(load("Dalby-OBC2016.txt", more))
	trace, result := flyClean(t, dalby)
	last := trace[len(trace)-1].State.Position
	near(t, "the distance from the second leg", last.DistanceToSegment(dalby.Route.Points[0], dalby.Route.Points[1]), 0, 5)
	if result.Mission.Finished || len(result.Mission.Reached) != 1 || result.FenceClearance == nil {
		t.Errorf("Dalby: %+v", result.Mission)
	}
}

func TestMountainsTooSteepToClimb(t *testing.T) {
	testenv.Tool(t, "gdalwarp")
	davos := "plant: aircraft\nduration: 120\nwind: {east: -3, gust: 0.6}\norigin: {latitude: 46.8182, longitude: 9.8278}\n" +
		fmt.Sprintf("terrain: {file: %q}\n", testenv.Data(t, "dem/davosdorf.tif"))
	for name, ends := range map[string]string{
		"behind a ridge":      "start: {north: -200, east: -900, yaw: -1.4}\ngoal: {north: 120, east: -2375, down: -2340}",
		"up a closing valley": "start: {north: -800, east: 400, yaw: -0.9}\ngoal: {north: 370, east: -700}",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			trace, result := flyClean(t, must(Parse(name, davos+ends, usual())))
			climbed := trace[0].State.Position.Down - trace[len(trace)-1].State.Position.Down
			if *result.Clearance < 25 || climbed < 100 && len(result.Events) == 0 {
				t.Errorf("it climbed %.0f m, came within %.1f m of the ground, and said %v", climbed, *result.Clearance, result.Events)
			}
		})
	}
}

func TestScenariosThatCannotBePlaced(t *testing.T) {
	plateau := fmt.Sprintf("terrain: {file: %q}\n", testenv.File(t, "a.asc", "ncols 2\nnrows 2\nxllcenter 7.9\nyllcenter 46.9\ncellsize 0.2\n400 400\n400 400\n"))
	endless := testenv.File(t, "m.txt", "QGC WPL 110\n1 0 3 16 0 0 0 0 47 8 50 1\n2 0 3 16 0 0 0 0 47.01 8 50 1\n3 0 0 177 1 -1 0 0 0 0 0 1")
	for text, want := range map[string]string{
		ends + plateau: "s:3: terrain.file is in latitude and longitude, so the scenario must say where it is",
		ends + plateau + "origin: {latitude: 47, longitude: 8}": "s:1: the start is 300 m under the ground",
		ends + plateau + "origin: {latitude: 8, longitude: 47}": "seem swapped",
		fmt.Sprintf("start: {}\nmission: %q", endless):          "the scenario needs a duration",
	} {
		if _, err := Parse("s", text, set()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
