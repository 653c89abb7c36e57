package sim

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// example sets one of the shipped data sheets, and few samples.
func example(t *testing.T, name string, assignments ...string) Setup {
	t.Helper()
	return func(values *onboard.Values) error {
		if err := values.LoadFile(filepath.Join(testenv.Root(t), "config", "airframes", name+".yaml"), onboard.NodeName); err != nil {
			return err
		}
		return set(append(assignments, "samples=256", "threads=1")...)(values)
	}
}

func flyWhole(t *testing.T, scenario *Scenario) (Trace, Result) {
	t.Helper()
	trace, result, err := scenario.Fly(t.Context(), func() {})
	if err != nil {
		t.Fatal(err)
	}
	return trace, result
}

func TestClimbAndSinkHoldAsRates(t *testing.T) {
	climb := func(goal string) *Handling {
		_, result := flyWhole(t, must(Parse("s", "duration: 30\nstart: {down: -600, airspeed: 28}\ngoal: {north: 3000, east: 0, down: "+goal+"}", example(t, "mapper", "route.search=false", "cruise=28"))))
		return result.Handling
	}
	if up := climb("-1100").FastestClimb; up < 2.4 || up > 3 {
		t.Errorf("set for 3 m/s, it climbs at %.2f", up)
	}
	if down := climb("-100").FastestSink; down < 3 || down > 4 {
		t.Errorf("set for 4 m/s, it sinks at %.2f", down)
	}
}

func TestExampleAircraftKeepTheLimitsFromTheirSheetsAlone(t *testing.T) {
	for i, name := range []string{"foam", "mapper", "fast"} {
		task := [...]Task{RouteTask, WindTask, DeadEndTask}[i]
		scene := must(Benchmark{Task: task, First: 3, Count: 1, Duration: time.Minute}.Scenarios(example(t, name)))[0]
		if _, result := flyWhole(t, scene); !result.LimitsKept || result.Stalled() || result.WayOut.UnsafeStarts > 0 {
			t.Errorf("%s in %s: %+v, %+v, %+v", name, result.Name, result.Verdict, result.Handling, result.WayOut)
		}
	}
}

func TestAStallIsReported(t *testing.T) {
	scenario := must(Parse("s", "duration: 3\nstart: {down: -500, airspeed: 13}\ngoal: {north: 900, east: 0}", example(t, "mapper")))
	if _, result := flyWhole(t, scenario); !result.Stalled() || *result.Handling.StallMargin > 1 {
		t.Errorf("%+v", result.Handling)
	}
	if len(scenario.Notes) != 1 || !strings.Contains(scenario.Notes[0].Text, "the aircraft stalls at 15.4") {
		t.Error(scenario.Notes)
	}
}

func TestTheSheetChoosesThePlantUnlessTheScenarioDoes(t *testing.T) {
	const flight = "start: {}\ngoal: {north: 900, east: 0}\n"
	lag := func(s *Scenario) float64 { return s.Params.Settings.Guidance.Planner.Model.Lag.Roll }
	if s := must(Parse("s", flight, example(t, "fast"))); s.Plant != Aircraft || s.Airframe.Mass != 60 || s.Start.Flown.Airspeed != 35 || lag(s) < 0.4 {
		t.Errorf("%s of %g kg at %g m/s, with a lag of %g", s.Plant, s.Airframe.Mass, s.Start.Flown.Airspeed, lag(s))
	}
	near(t, "the demo's first airspeed", must(Load("demo", example(t, "fast"))).Start.Flown.Airspeed, 35, 0)
	s := must(Parse("s", flight+"plant: kinematic", example(t, "fast")))
	if s.Plant != Kinematic || lag(s) != 0 {
		t.Errorf("%s with a lag of %g", s.Plant, lag(s))
	}
	if err := s.FlyProgram("true"); err != nil || lag(s) < 0.4 {
		t.Errorf("a program is believed to have a lag of %g; %v", lag(s), err)
	}
	// The foam aircraft cannot fly at 45 m/s.
	level := rollout.State{Flown: rollout.Command{Airspeed: 45}}
	_, aircraft := Plant("").TakeOver(&s.Params.Settings, level, rollout.Vector{})
	aircraft.Step(20*time.Second, level.Flown, rollout.Command{})
	near(t, "the airspeed after a take-over", aircraft.State().Flown.Airspeed, 45, 0.5)
}

func TestAPartOfASheetMakesAPlantThatFlies(t *testing.T) {
	for _, part := range []string{"mass: 20", "span: 3", "stall_speed: 11", "max_speed: 30", "climb_rate: 2", "sink_rate: 2"} {
		scenario := must(Parse("s", "duration: 6\nstart: {down: -100}\ngoal: {north: 0, east: 900}\nparams: {samples: 64, airframe."+part+"}", set()))
		if trace, result := flyWhole(t, scenario); result.Stalled() || !(trace[len(trace)-1].State.Position.Down < -80) || !(result.Handling.AirspeedError < 2) {
			t.Errorf("%s: %+v", part, result.Handling)
		}
	}
}

func TestTheBridgeEngagesASimulatedAutopilotWithTheSheetsAirframe(t *testing.T) {
	backend := must(backends.Open("auto", 1))
	defer backend.Close()
	for _, firmware := range []sitl.Firmware{sitl.PX4, sitl.ArduPlane} {
		scene := must(Parse("s", "start: {down: -150}\ngoal: {north: 3000, east: 0}", example(t, "fast")))
		config := scene.SITL(t.Context())
		config.Firmware = firmware
		flight := bridgedWith(t, scene, config, bridge.DefaultConfig(), backend)
		flight.engage()
		flight.runUntil(5*time.Second, flight.handedBack)
		if state := flight.autopilot.Truth().State; flight.handedBack() || state.Flown.Airspeed < 29 || state.Position.Down > -130 {
			t.Errorf("%s: in %v at %+v", firmware, flight.autopilot.Truth().Mode, state)
		}
	}
}

func TestAWindTooStrongGetsAWarning(t *testing.T) {
	for wind, want := range map[string]int{"{east: 14}": 0, "{east: 22}": 1, "{east: 14, gust: 10}": 1} {
		notes := must(Parse("s", "start: {}\ngoal: {north: 900, east: 0}\nwind: "+wind, example(t, "mapper"))).Notes
		if len(notes) != want || want > 0 && !strings.Contains(notes[0].Text, "too strong for a top airspeed of 28") {
			t.Errorf("%s gives %v", wind, notes)
		}
	}
}

func TestAFlightEndsAtAnImpact(t *testing.T) {
	for _, c := range []struct {
		plant    Plant
		obstacle string // or else a cliff
	}{{Aircraft, "{north: 45, east: 0, down: -50, radius: 30}"}, {Aircraft, "{line: [[10, -90, -50], [10, 90, -50]], radius: 0.5}"}, {Aircraft, ""}, {Kinematic, ""}} {
		text := "duration: 4\nstart: {down: -50}\ngoal: {north: 900, east: 0}\nplant: " + string(c.plant) + "\nobstacles: [" + c.obstacle + "]"
		scenario := must(Parse("s", text, set("samples=16")))
		if c.obstacle == "" {
			scenario.Params.Settings.Terrain.Grid = generateGround(800, 0, func(along, _ float64) float64 { return 10 * max(along-10, 0) })
		}
		if err := scenario.settle(); err != nil {
			t.Fatal(err)
		}
		if _, result := flyWhole(t, scenario); result.Clean || (result.Duration < 1.5) != (c.plant == Aircraft) {
			t.Errorf("%+v: %q, and the flight lasts %g s", c, result.Failure, result.Duration)
		}
	}
}

func TestEachKindOfRoughnessReachesTheFlightAndRepeats(t *testing.T) {
	end := func(text string) rollout.Vector {
		scenario := must(Parse("s", "duration: 2\nplant: aircraft\nstart: {down: -60}\ngoal: {north: 900, east: 0}\n"+text, set("samples=16")))
		scenario.Params.Settings.Terrain.Grid = generateGround(800, 0, func(along, _ float64) float64 { return -along / 5 })
		if err := scenario.settle(); err != nil {
			t.Fatal(err)
		}
		trace, _ := flyWhole(t, scenario)
		return trace[len(trace)-1].State.Position
	}
	smooth := end("wind: {north: 5}")
	for _, text := range []string{"wind: {north: 5, turbulence: 1}", "wind: {north: 5, shear: 0.2}", "wind: {north: 5, slope: 1}", "wind: {north: 5}\nestimate: {velocity: 1}"} {
		if rough := end(text); rough == smooth || rough != end(text) {
			t.Errorf("%q changes nothing, or does not repeat", text)
		}
	}
}
