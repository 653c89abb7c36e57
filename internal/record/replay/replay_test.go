package replay

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func set(values *onboard.Values, assignments ...string) *onboard.Values {
	for _, assignment := range assignments {
		must(0, values.Assign(assignment, "--set"))
	}
	return values
}

func given(assignments ...string) *onboard.Values {
	return set(onboard.Table.New(), assignments...)
}

// faulty is a backend that a test can break or replace, as a failover does.
type faulty struct {
	mppi.Backend
	suffix string
	fault  error
}

func (f *faulty) Name() string { return f.Backend.Name() + f.suffix }

func (f *faulty) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	if f.fault != nil {
		return f.fault
	}
	return f.Backend.Solve(problem, solution)
}

// flight is a recorded one in progress, northward, with jitter on every time.
type flight struct {
	guidance.Driver
	now     time.Duration
	values  *onboard.Values
	backend *faulty
	silent  bool // no odometry arrives
}

func (f *flight) take(input guidance.Input) { _ = f.Take(f.now, input) }

func (f *flight) change(assignments ...string) {
	must(0, set(f.values, assignments...).Check())
	f.take(guidance.Settings{Config: f.values.Settings.Guidance})
}

func record(t *testing.T, ticks int, script map[int]func(*flight), assignments ...string) (folder string) {
	t.Helper()
	f := &flight{values: set(given("samples=16", "steps=40", "rate=10"), assignments...), backend: &faulty{Backend: &mppi.Reference{}}}
	defer func() { _ = f.backend.Close() }()
	must(0, f.values.Check())
	folder = filepath.Join(t.TempDir(), "flight")
	recorder := must(bag.Record(folder, f.values, bag.Options{Wait: true}))
	f.Driver = recorder.Tap(must(guidance.New(f.values.Settings.Guidance, f.backend)))
	f.take(guidance.Goal{Position: rollout.Vector{North: 900, East: 200, Down: -100}})
	aircraft := plant.NewKinematic(rollout.State{Position: rollout.Vector{Down: -100}, Flown: rollout.Command{Airspeed: 16}}, plant.Wind{})
	random := rand.New(rand.NewPCG(1, 1))
	for i := range ticks {
		if step := script[i]; step != nil {
			step(f)
		}
		if state, age := aircraft.State(), time.Duration(random.Int64N(2e7)); !f.silent {
			f.take(guidance.Odometry{Stamp: f.now + 1, Age: age, Position: state.Position, Velocity: aircraft.Velocity(), Roll: state.Flown.Roll, Yaw: state.Yaw})
		}
		elapsed := 80*time.Millisecond + time.Duration(random.Int64N(4e7))
		if output := f.Tick(f.now); output.HasSetpoint {
			aircraft.Step(elapsed, output.Setpoint.Command, output.Setpoint.Rate)
		}
		f.now += elapsed
	}
	must(0, recorder.Close())
	return folder
}

func eventful(t *testing.T) (folder string) {
	t.Helper()
	return record(t, 70, map[int]func(*flight){
		2:  func(f *flight) { f.take(guidance.AutopilotState{Connected: true, Engaged: true}) },
		4:  func(f *flight) { f.take(guidance.Odometry{Roll: math.NaN()}); f.Drop(errors.New("a bad frame")) },
		6:  func(f *flight) { f.change("limits.roll.max=0.4", "temperature=3.3", "model.delay=0.123456789") },
		9:  func(f *flight) { f.take(guidance.AirData{Airspeed: 16.5, TurnGain: 0.8}) },
		12: func(f *flight) { f.take(guidance.AutopilotState{Connected: true, Mode: "Manual"}) },
		16: func(f *flight) { f.take(guidance.AutopilotState{Connected: true, Engaged: true}) },
		20: func(f *flight) { f.backend.fault = errors.New("the device is gone") },
		33: func(f *flight) {
			*f.backend = faulty{must(backends.Open("auto", 3)), ", after reference failed: gone", nil}
			f.take(guidance.AutopilotState{Connected: true, Engaged: true})
		},
		40: func(f *flight) { f.take(guidance.SampleLimit{Samples: 8}) },
		44: func(f *flight) { f.silent = true },
		52: func(f *flight) { f.silent, f.now = false, 0 }, // as when a bag loops
		54: func(f *flight) { f.take(guidance.AutopilotState{Connected: true, Engaged: true}) },
		60: func(f *flight) {
			f.take(guidance.Path{Waypoints: []rollout.Vector{{North: 300, East: -200}}, KeepHeight: true})
		},
	})
}

func TestAnEventfulFlightReplaysBitForBit(t *testing.T) {
	result := must(Run(t.Context(), eventful(t), Options{Check: true, Parameters: given("threads=1")}))
	if result.Compared != 70 || result.First != nil || result.Setpoints >= 68 || len(result.Warnings)+len(result.Changed) > 0 {
		t.Errorf("%+v, %+v", result, result.First)
	}
	var page strings.Builder
	must(0, result.Log.WriteHTML(&page, result.Summary()))
	for _, event := range []string{
		"refused a message: a bad frame", "limits.roll.max = 0.4, limits.roll.min = -0.4", "state: standby, not engaged",
		"the device is gone", "after reference failed", "state: stale", "using 8 of 16 samples",
	} {
		if !strings.Contains(page.String(), event) {
			t.Errorf("the report does not say %q", event)
		}
	}
}

func TestEveryPresetReplaysBitForBit(t *testing.T) {
	for _, preset := range must(onboard.Table.Row("preset")).Choices {
		t.Run(preset, func(t *testing.T) {
			if err := given("preset=" + preset).Check(); err != nil {
				testenv.Missing(t, "a preset that flies: "+err.Error())
			}
			if result := must(Run(t.Context(), record(t, 4, nil, "preset="+preset, "steps=100"), Options{Check: true})); result.Setpoints != 4 || result.First != nil {
				t.Errorf("%+v, %+v", result, result.First)
			}
		})
	}
}

func TestOtherSettingsHoldThroughARecordedChange(t *testing.T) {
	folder := record(t, 30, map[int]func(*flight){10: func(f *flight) { f.change("limits.roll.max=0.5") }})
	checked := must(Run(t.Context(), folder, Options{Check: true, Parameters: given("samples=8")}))
	if checked.First == nil || checked.Ticks != checked.First.Tick+1 || checked.First.Fields[0].Recorded == checked.First.Fields[0].Replayed {
		t.Errorf("%+v", checked)
	}
	var trace strings.Builder
	result := must(Run(t.Context(), folder, Options{Trace: &trace, Parameters: given("limits.roll.max=0.02", "rate=7")}))
	if !slices.Equal(result.Changed, []string{"limits.roll.max", "limits.roll.min"}) || result.Ticks != 30 || !warned(result, "rate has no effect") {
		t.Errorf("%+v", result)
	}
	steepest, steepestRecorded := 0.0, 0.0
	for _, row := range strings.Fields(trace.String())[1:] {
		cells := strings.Split(row, ",")
		steepest = max(steepest, math.Abs(must(textfile.Number(cells[6]))))
		steepestRecorded = max(steepestRecorded, math.Abs(must(textfile.Number(cells[9]))))
	}
	if steepest > 0.02 || steepestRecorded < 0.05 || result.Largest.Roll < steepestRecorded-0.02 {
		t.Errorf("banked %g for the recorded %g, and differs by %g", steepest, steepestRecorded, result.Largest.Roll)
	}
}

func warned(result *Result, text string) bool {
	return strings.Contains(strings.Join(result.Warnings, "\n"), text)
}

func TestAnyParametersComeBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := given()
		for _, row := range rapid.SliceOfN(rapid.SampledFrom(onboard.Table.Rows()), 0, 6).Draw(t, "rows") {
			value := row.Get(&values.Settings)
			switch value.(type) {
			case float64:
				value = rapid.Float64Range(row.Min, row.Max).Draw(t, row.Name) + 0
			case int64:
				value = rapid.Int64Range(int64(row.Min), int64(row.Max)).Draw(t, row.Name)
			case string:
				value = rapid.SampledFrom(append([]string{`a "b": #\c é`}, row.Choices...)).Draw(t, row.Name)
			}
			if tried := values.Clone(); tried.Set(row.Name, value, textfile.Place{}) == nil && tried.Check() == nil {
				values = tried
			}
		}
		got, changed, err := restore(bag.Parameters{Parameters: bag.ListParameters(&values.Settings)}, given(), func(reason string) { t.Error(reason) })
		if err != nil || len(changed) > 0 || !reflect.DeepEqual(got.Guidance, values.Settings.Guidance) {
			t.Fatalf("%v, %v:\n%+v\n%+v", err, changed, got.Guidance, values.Settings.Guidance)
		}
	})
}

func TestParametersOfOtherReleasesAreNoObstacle(t *testing.T) {
	var reasons []string
	got, _, err := restore(bag.Parameters{Parameters: []bag.Parameter{{Name: "samples", Value: "77"}, {Name: "warp", Value: "9"}}}, given(), func(reason string) { reasons = append(reasons, reason) })
	if err != nil || got.Guidance.Planner.Samples != 77 || got.Rate != 50 || len(reasons) != 1 || !strings.Contains(reasons[0], "warp") {
		t.Errorf("%v, %v", err, reasons)
	}
}

func TestABagCutOrDamagedAnywhereReplaysUpToThere(t *testing.T) {
	whole := must(os.ReadFile(filepath.Join(record(t, 24, nil, "samples=2", "steps=10"), "flight_0.mcap")))
	path, last := filepath.Join(t.TempDir(), "cut.mcap"), 0
	for cut := 0; cut < len(whole); cut += len(whole)/40 + 1 {
		damaged := slices.Clone(whole)
		damaged[cut] ^= 0x55
		must(0, os.WriteFile(path, damaged, 0o600))
		if result, err := Run(t.Context(), path, Options{}); err == nil && (result.First != nil || result.Ticks < 24 && len(result.Warnings) == 0) {
			t.Errorf("damaged at %d: %+v", cut, result)
		}
		must(0, os.WriteFile(path, whole[:cut], 0o600))
		result, err := Run(t.Context(), path, Options{Check: true})
		if err != nil && last == 0 {
			continue // inside the first chunk
		}
		if err != nil || result.First != nil || result.Ticks < last || result.Ticks < 24 && !warned(result, "cut short") {
			t.Fatalf("cut at %d: %v, %+v", cut, err, result)
		}
		last = result.Ticks
	}
	if last != 24 {
		t.Errorf("without its index, %d ticks replay", last)
	}
}

func TestMissingEntriesAreOwnedUpTo(t *testing.T) {
	j := journal{player: &player{result: *must(Run(t.Context(), record(t, 2, nil), Options{}))}, sequence: 4}
	if err := j.play(t.Context(), bag.Entry{Sequence: 9, What: bag.End{}}); err != nil || j.result.Lost != 5 || !warned(&j.result, "entries are missing") {
		t.Errorf("%v, %+v", err, j.result)
	}
	if err := j.play(t.Context(), bag.Entry{What: bag.Start{}}); err == nil || !strings.Contains(err.Error(), "more than one recording") {
		t.Errorf("a second start: %v", err)
	}
	if err := j.start(0, bag.Start{Layout: bag.Layout + 1}); err == nil || !strings.Contains(err.Error(), "later release") {
		t.Errorf("a later layout: %v", err)
	}
}

func TestFlyingOnMeetsTheRecordedWorldWithTheUsersGoal(t *testing.T) {
	ball := guidance.Obstacle{ID: "ball", Obstacle: rollout.Obstacle{Position: rollout.Vector{North: 50, Down: -100}, Radius: 200}}
	folder := record(t, 50, map[int]func(*flight){
		20: func(f *flight) { f.take(guidance.AutopilotState{Connected: true, Mode: "Manual"}) },
		45: func(f *flight) { f.take(guidance.Obstacles{List: []guidance.Obstacle{ball}}) },
	})
	var trace strings.Builder
	flyOn, west := &FlyOn{From: time.Second, For: 3 * time.Second, Plant: sim.Plant("").TakeOver}, &rollout.Vector{East: -2000, Down: math.NaN()}
	result := must(Run(t.Context(), folder, Options{FlyOn: flyOn, Goal: west, Parameters: given("samples=32", "rate=20"), Trace: &trace}))
	rows := strings.Fields(trace.String())
	roll := must(textfile.Number(strings.Split(rows[len(rows)-1], ",")[6]))
	if on := result.FlownOn; result.First != nil || result.Ticks != result.Compared+60 || on.Failure != "" || on.From < 1 || on.From > 1.2 || roll > -0.05 {
		t.Errorf("ends at a roll of %g: %+v, %+v", roll, result, on)
	}
	flyOn.For = 8 * time.Second
	if on := must(Run(t.Context(), folder, Options{FlyOn: flyOn})).FlownOn; !strings.HasPrefix(on.Failure, `hit obstacle "ball" at 4.`) {
		t.Errorf("%+v", on)
	}
}
