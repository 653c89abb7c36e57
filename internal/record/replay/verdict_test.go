package replay

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/simreport"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestAFlightItsBagAndItsTraceGetOneVerdict(t *testing.T) {
	const far, near = "goal: {north: 900, east: 0}\n", "goal: {north: 150, east: 0}\n"
	plain := fmt.Sprintf("terrain: {file: %q, floor: 30}\n", testenv.File(t, "plain.asc", "ncols 2\nnrows 2\nxllcenter -1000\nyllcenter -1000\ncellsize 2000\n0 0\n0 0\n"))
	mission := func(latitude float64) string {
		return fmt.Sprintf("mission: %q\n", testenv.File(t, "m.txt", fmt.Sprintf("QGC WPL 110\n0 1 0 16 0 0 0 0 47 8 0 1\n1 0 3 16 0 0 0 0 47.0005 8 50 1\n2 0 3 16 0 0 0 0 %g 8 50 1\n", latitude)))
	}
	for name, test := range map[string]struct {
		scenario               string
		clean, kept, completed bool
	}{
		"all is well":       {"start: {down: -60}\n" + near + plain, true, true, true},
		"under the floor":   {"start: {down: -20}\n" + far + plain, true, false, false},
		"off the map":       {"start: {north: 990, east: 0, down: -60}\n" + far + plain, false, false, true},
		"through the fence": {"start: {down: -60}\n" + far + "fence: {inside: {north: -500, east: 0, radius: 510}}", false, false, false},
		"into an obstacle":  {"start: {down: -60}\n" + far + "obstacles: [{id: a, north: 30, east: 0, down: -60, radius: 25}]", false, false, false},
		"into a moving one": {"start: {down: -60}\n" + far + "obstacles: [{id: a, north: 50, east: 0, down: -60, radius: 25, velocity: {north: -20}}]", false, true, false},
		"into a mast":       {"start: {down: -60}\n" + far + "obstacles: [{north: 30, east: 0, ceiling: 90, radius: 25}, {line: [[90, -50, -60], [90, 50, -60]], radius: 1}]", false, false, false},
		"under a zone":      {"start: {down: -60}\n" + near + "fence: {outside: {north: 0, east: 0, radius: 510, floor: 70}}", true, true, true},
		"a mission":         {"start: {}\n" + mission(47.001), true, true, true},
		"too low over home": {"start: {down: -8}\n" + mission(47.001), true, false, true},
		"a skipped point":   {"start: {}\n" + mission(47.02) + "fence: {inside: {north: 0, east: 0, radius: 900}}", true, true, false},
	} {
		t.Run(name, func(t *testing.T) {
			scenario := must(sim.Parse("s", "duration: 12\nparams: {samples: 32}\n"+test.scenario, func(*onboard.Values) error { return nil }))
			folder := filepath.Join(t.TempDir(), "flight")
			recorder := must(bag.Record(folder, scenario.Params, bag.Options{Wait: true}))
			trace, flown, err := scenario.Fly(t.Context(), func() {}, recorder.Tap)
			must(must(0, err), recorder.Close())
			if flown.Clean != test.clean || flown.LimitsKept != test.kept || flown.Completed != test.completed {
				t.Errorf("the simulator says %s", words(flown.Verdict))
			}
			replayed := must(Run(t.Context(), folder, Options{}))
			if words(replayed.Verdict) != words(flown.Verdict) {
				t.Errorf("the simulator says\n%s, and its bag\n%s", words(flown.Verdict), words(replayed.Verdict))
			}
			scored := scenario.Score(trace).Verdict
			if scored.Shortfall = flown.Shortfall; words(scored) != words(flown.Verdict) { // A trace does not say what was skipped.
				t.Errorf("the simulator says\n%s, and its trace\n%s", words(flown.Verdict), words(scored))
			}
			for _, summary := range []report.Summary{simreport.Summarise(scenario, flown), replayed.Summary()} {
				if strings.Contains(summary.Verdict, "LIMITS NOT KEPT") == test.kept || strings.Contains(summary.Verdict, "NOT COMPLETED") == test.completed ||
					summary.Good != (test.clean && test.kept && test.completed) {
					t.Errorf("the summary is %+v", summary)
				}
			}
		})
	}
}

func words(verdict judge.Verdict) string { return string(must(json.Marshal(verdict))) }

func TestLimitsAreNotJudgedWhileSomeoneElseFlies(t *testing.T) {
	mast := guidance.Obstacle{Obstacle: rollout.Obstacle{Position: rollout.Vector{Down: -100}, Radius: 3}}
	result := must(Run(t.Context(), record(t, 20, map[int]func(*flight){
		0: func(f *flight) {
			f.take(guidance.AutopilotState{Connected: true})
			f.take(guidance.Obstacles{List: []guidance.Obstacle{mast}})
		},
		15: func(f *flight) { f.take(guidance.AutopilotState{Connected: true, Engaged: true}) },
	}), Options{}))
	if result.Clean || !result.LimitsKept || math.Abs(result.LimitsJudged-0.4) > 0.1 {
		t.Error(words(result.Verdict))
	}
}
