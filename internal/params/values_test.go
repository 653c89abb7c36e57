package params_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

func load(t *testing.T, text string) (*onboard.Values, error) {
	t.Helper()
	path, values := testenv.File(t, "p.yaml", text), onboard.Table.New()
	values.Foreign = func(name string) bool { return name == "endpoint" }
	if err := values.LoadFile(path, "/uav1/pimppi_node"); err != nil {
		return values, err
	}
	return values, values.Check()
}

func TestAChoiceMayBeInAnyCase(t *testing.T) {
	values, err := load(t, "backend: CPU\npreset: Paper\nrecord: /Flights")
	if settings := &values.Settings; err != nil || settings.Backend != "cpu" || settings.Preset != "paper" || settings.Node.Record != "/Flights" {
		t.Errorf("%v, %+v", err, settings)
	}
}

func TestEveryLayoutOfAFile(t *testing.T) {
	const set = "{ros__parameters: {limits.airspeed: {max: 25}}}"
	for _, text := range []string{
		"limits.airspeed.max: 25",
		"limits:\n  airspeed:\n    max: 25.0",
		"limits.airspeed.max: 025", // Not octal.
		"/**: " + set,
		"/**/pimppi_node: " + set,
		"/*/pimppi_node: " + set,
		"/uav1/pimppi_node: " + set,
		"uav1: {pimppi_node: " + set + "}",
		"/**: {ros__parameters: {limits.airspeed.max: 22, endpoint: x, use_sim_time: false}}\n/uav1/*: " + set,
		"/uav1/**: " + set + "\n/uav2/pimppi_node: {ros__parameters: {limits.airspeed.max: 30}}\npimppi_bridge: {ros__parameters: {x: 1}}",
	} {
		values, err := load(t, text)
		if got := values.Settings.Guidance.Planner.Limits.Airspeed.Value.Max; err != nil || got != 25 {
			t.Errorf("%q gives %g, %v", text, got, err)
		}
	}
}

func TestErrorsNameThePlaceTheCauseAndTheCure(t *testing.T) {
	for text, want := range map[string]string{
		"rate: 5\nsmples: 10":                    `p.yaml:2: unknown parameter "smples"; did you mean samples?`,
		"roll: {max: 0.3}":                       "did you mean limits.roll.max?",
		"limits:\n  roll:\n    max: 30":          "p.yaml:3: limits.roll.max is 30; angles are radians, so 30 degrees is 0.524",
		"limits.roll: 0.3":                       "limits.roll is a group; set one of limits.roll.max,",
		"model: {delay: 1}\nmodel.delay: 1":      "p.yaml:2: model.delay is already set on line 1",
		"samples: 2.5":                           "samples is 2.5; it must be a whole number",
		"samples: 0":                             "it must be from 1 to 65536",
		"samples:":                               "samples is empty",
		"seed: -1":                               "must not be negative",
		"rate: .nan":                             "must be a finite number",
		"rate: 2,5":                              "decimal point",
		"backend: gpu":                           "choose from auto, cpu, cuda, reference",
		"terrain.band: [5]":                      "must be a list of 2 numbers",
		"terrain.band: [15, 5]":                  "p.yaml:1: terrain.band is [15, 5]; write the floor first",
		"terrain.band: [5, 6]":                   "has no room for margins.ground.base",
		"rate: 5\nlimits.airspeed.min: 25":       "p.yaml:2: limits.airspeed.min, 25, is above limits.airspeed.max, 20",
		"steps: 2000\nknot_spacing: 0.1":         "p.yaml:2: knot_spacing is 0.1 s",
		"steps: 1\nrate: 1":                      "p.yaml:1)",
		"\n":                                     "p.yaml: is empty",
		"- rate":                                 "but this is a list",
		"ros__parameters: {rate: 5}":             "must stand under a node's name",
		"/**: {ros_parameters: {rate: 5}}":       "with two underscores",
		"/**: {ros__parameters: {}}\nrate: 5":    `p.yaml:2: "rate" is outside every section`,
		"/**: {ros__parameters: {endpoints: 1}}": "unknown parameter",
		"/**/pimppi_node: {ros__parameters: {endpoint: x}}": "unknown parameter",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

// ROS 2 would pass over such a file in silence, and the aircraft would fly on the default limits.
func TestASectionWithoutTheNamespaceIsReported(t *testing.T) {
	if _, err := load(t, "pimppi_node: {ros__parameters: {rate: 5}}"); !errors.Is(err, params.ErrNoSection) {
		t.Errorf("got %v", err)
	}
}

func TestAssignments(t *testing.T) {
	values := onboard.Table.New()
	for _, assignment := range []string{"samples=1e3", "step:=0.1", "terrain.band=[5,15]", "terrain.file=a #1: b=c.asc", "backend='cpu'"} {
		if err := values.Assign(assignment, "--set"); err != nil {
			t.Error(err)
		}
	}
	s := values.Settings
	got := []any{s.Guidance.Planner.Samples, s.Guidance.Planner.Step, s.Terrain.Band, s.Terrain.File, s.Backend}
	if want := []any{1000, 100 * time.Millisecond, [2]float64{5, 15}, "a #1: b=c.asc", "cpu"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if values.Assign("samples", "--set") == nil || values.Set("rate", "fast", textfile.Place{}) == nil || values.Settings != s {
		t.Error("a bad value must be refused, and change nothing")
	}
}

func TestAChangeToACloneStaysThere(t *testing.T) {
	values := onboard.Table.New()
	clone := values.Clone()
	if err := clone.Set("rate", 20, textfile.Place{}); err != nil {
		t.Fatal(err)
	}
	rate, _ := clone.Get("rate")
	if _, set := values.Origin("rate"); set || values.Settings.Rate != 50 || rate != 20.0 {
		t.Errorf("the rate is %g, and in the clone %v", values.Settings.Rate, rate)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add("limits: {roll: {max: 0.3}}\nterrain.band: [5, 15]\nsteps: 50")
	f.Add("a: &a {samples: 1}\n<<: *a")
	f.Fuzz(func(t *testing.T, text string) {
		values := onboard.Table.New()
		root, err := textfile.ParseYAML("p", text)
		if err != nil || values.Load(root) != nil || values.Check() != nil {
			return
		}
		if err := values.Settings.Guidance.Validate(); err != nil {
			t.Fatalf("the table let through: %v", err)
		}
	})
}
