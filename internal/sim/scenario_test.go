package sim

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const ends = "start: {down: -100}\ngoal: {north: 400, east: 0}\n"

func set(assignments ...string) Setup {
	return func(values *onboard.Values) error {
		for _, assignment := range assignments {
			if err := values.Assign(assignment, "--set"); err != nil {
				return err
			}
		}
		return nil
	}
}

// must is for set-up that has no reason to fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %g ± %g", what, got, want, tolerance)
	}
}

func TestTheManualsExampleLoads(t *testing.T) {
	page := string(must(os.ReadFile(filepath.Join(testenv.Root(t), "docs", "simulation.md"))))
	_, example, _ := strings.Cut(page, "```yaml\n")
	example, _, _ = strings.Cut(example, "```")
	folder := t.TempDir()
	grid := "ncols 2\nnrows 2\nxllcenter -1000\nyllcenter -1000\ncellsize 2000\n90 90\n90 90\n"
	if err := os.WriteFile(filepath.Join(folder, "hills.asc"), []byte(grid), 0o600); err != nil {
		t.Fatal(err)
	}
	s := must(Parse(filepath.Join(folder, "s.yaml"), example, set("samples=64")))
	moving := rollout.Obstacle{Position: rollout.Vector{North: 900, Down: -100}, Velocity: rollout.Vector{North: -15}, Radius: 15}
	if s.Name != "Ridge run" || s.Duration != 200*time.Second || s.Start.Yaw != 0.8 || s.Goal.East != 250 || s.Obstacles[1] != moving ||
		s.Wind.East != 5 || s.Gust != 1 || s.Terrain.Height(0, 0) != 90 || s.Band().Max != 15 || s.limits().Roll.Value.Min != -0.4 {
		t.Errorf("read as %+v", s)
	}
	if samples := s.Params.Settings.Guidance.Planner.Samples; samples != 64 {
		t.Errorf("samples is %d; the command line must win over the scenario", samples)
	}
	inBand := must(Parse(filepath.Join(folder, "s.yaml"), strings.Replace(example, "down: -100, yaw", "yaw", 1), set()))
	near(t, "a start with no height", inBand.Start.Position.Down, -100, 1e-9)
	if _, err := Parse(filepath.Join(folder, "s.yaml"), strings.Replace(example, "{north: 0,", "{north: 5000,", 1), set()); err == nil {
		t.Error("a start off the grid must be refused")
	}
}

func TestThePlannerBelievesInItsPlant(t *testing.T) {
	ideal := must(Parse("s", ends, set("model.lag.roll=0.4"))).Params.Settings.Guidance
	if model := ideal.Planner.Model; ideal.Delay != 0 || model.Lag != (rollout.Command{Roll: 0.4}) || model.Climb.Min > -1 {
		t.Errorf("on the kinematic plant the delay is %v and the model %+v", ideal.Delay, model)
	}
	if lagging := must(Parse("s", ends+"plant: Aircraft", set())).Params.Settings.Guidance; lagging != onboard.Table.Defaults().Guidance {
		t.Errorf("on the aircraft plant guidance differs from the node's: %+v", lagging)
	}
}

func TestBadScenarios(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "s:1: the scenario is empty",
		"start: {}":                         "s:1: the scenario has no goal",
		"start: {yaw: 90}\ngoal: 1":         "s:1: start.yaw is 90; angles are radians, so 90 degrees is 1.571",
		"start: {}\ngoal: [1, 2]":           "s:2: goal is a list",
		"start: {airspeed: 0}\ngoal: {}":    "start.airspeed is 0",
		"start: {}\ngoal: {x: 1}":           `unknown key "x" in goal; it takes north, east, down`,
		"start: {}\nmission: a.plan":        "s:2: a.plan: cannot be read",
		ends + "mission: a.plan":            "s:3: the scenario has both a goal and a mission",
		ends + "fence: {}":                  "s:3: fence is empty",
		ends + "fence: none.txt":            "s:3: none.txt: cannot be read",
		ends + "fence: {inside: []}":        "the polygon encloses nothing",
		ends + "fence: {inside: [0, 1, 2]}": "must be [north, east]",
		ends + "fence: {inside: [[0, 0], [9, 9], [0, 9], [9, 0]]}":        "edges 1 and 3 cross",
		ends + "fence: {inside: [[47.1, 8.1], [47.2, 8.1], [47.2, 8.2]]}": "a fence in degrees goes in a file",
		ends + "fence: {outside: {north: 0, east: 0}}":                    "has no radius",
		ends + "fence: {floor: -50, ceiling: -150}":                       "they are heights, up from the origin",
		ends + "fence: {floor: 5}\nparams: {fence.floor: 6}":              "s:4: fence.floor is also set on line 3",
		ends + "origin: {}": "s:3: origin has no latitude",
		ends + "origin: {latitude: 151.3, longitude: -27.3}":               "s:3: the origin: the latitude is 151.3, past 90; latitude and longitude seem swapped",
		ends + "obstacle: []":                                              `s:3: unknown key "obstacle" in the scenario; did you mean obstacles?`,
		ends + "Goal: {north: 1, east: 1}":                                 "s:3: goal is already set on line 2",
		ends + "duration: 20 s":                                            "s:3: duration is \"20 s\"",
		ends + "rate: 0":                                                   "s:3: rate is 0",
		ends + "rate: 5\nparams: {rate: 6}":                                "s:4: rate is also set on line 3",
		ends + "plant: jet":                                                "choose kinematic or aircraft",
		ends + "wind: {east: .inf}":                                        "wind.east is \".inf\"",
		ends + "terrain: {band: [5, 15]}":                                  "terrain has no file",
		ends + "terrain: {file: none.asc}":                                 "s:3: none.asc: cannot be read",
		ends + "obstacles: {radius: 1}":                                    "it must be a list",
		ends + "obstacles:\n- {radius: 1}":                                 "s:4: obstacle has no north",
		ends + "params:\n  limits.airspeed.max: 9":                         "s:4: limits.airspeed.min, 12, is above",
		ends + "obstacles:\n- {north: 0, east: 0, down: 0, radius: -5}":    "s:4: obstacle.radius is -5",
		ends + "obstacles: [" + strings.Repeat("1,", maxObstacles+1) + "]": "the limit is 10000",
	} {
		if _, err := Parse("s", text, set()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q gives %v, want %q", text, err, want)
		}
	}
}

func FuzzScenario(f *testing.F) {
	f.Add(ends + "obstacles: [{north: 1, east: 2, down: 3, radius: 4, velocity: {east: 1}}]\nwind: {gust: 1}\nparams: {steps: 9}")
	f.Add(ends + "fence: {inside: [[0, 0], [0, 9], [9, 0]], outside: [{north: 1, east: 1, radius: 2}], floor: 1}\norigin: {latitude: 1, longitude: 2}")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Parse("s", text, set("terrain.file=", "fence.file=", "mission=")) // So that it opens no file.
		if err == nil && (!s.Start.Finite() || !s.Goal.Finite() || slices.ContainsFunc(s.Obstacles, func(o rollout.Obstacle) bool { return !(o.Radius > 0) })) {
			t.Fatalf("took %+v", s)
		}
	})
}
