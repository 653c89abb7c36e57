package sim

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// usual is the default planner. Where only the reference backend is built, it takes fewer samples, to finish in time.
func usual() Setup {
	backend := must(backends.Open("auto", 1))
	defer backend.Close()
	if backend.Name() == "reference" {
		return set("samples=256")
	}
	return set("threads=1")
}

func checkSafe(t *testing.T, result Result) {
	t.Helper()
	if !result.Clean || result.Clearance != nil && *result.Clearance < 5 || result.Residuals.Max() > 1e-9 {
		t.Errorf("%s: failure %q, closest %+v, largest residual %g", result.Name, result.Failure, result.Closest, result.Residuals.Max())
	}
}

func TestHardScenes(t *testing.T) {
	forest := must(Parse("forest", "duration: 100\nstart: {yaw: 0.8}\ngoal: {north: 500, east: 500}", usual()))
	forest.Obstacles = scatterSpheres(rand.New(rand.NewPCG(1, 1)), 400, rollout.Vector{North: 600, East: 600, Down: 40}, forest.Goal)
	example := func(name string) *Scenario { return must(Load(name, usual())) }
	demo := example("demo")
	demo.Params.Settings.Rate = 10
	for _, test := range []struct {
		scenario *Scenario
		within   float64 // of the goal at the end, m
	}{
		{example("wall"), 49_500}, {example("buried-goal"), 120}, {example("astern"), 80}, {example("head-on"), 80}, {forest, 80}, {demo, 80},
		{must(Parse("traffic", ends+"duration: 50\nobstacles: [{north: 600, east: 0, down: -100, radius: 15, velocity: {north: -20}}]", usual())), 80},
	} {
		t.Run(test.scenario.Name, func(t *testing.T) {
			t.Parallel()
			trace, result, err := test.scenario.Fly(t.Context(), func() {})
			if err != nil {
				t.Fatal(err)
			}
			checkSafe(t, result)
			near(t, "the last distance to the goal", judge.Distance(trace[len(trace)-1].State.Position, test.scenario.Goal, test.scenario.FollowsTerrain()), 0, test.within)
		})
	}
}

func TestBenchmarkScenes(t *testing.T) {
	for _, task := range []Task{ObstacleTask, TerrainTask} {
		for _, source := range []string{"generated", "read"} {
			t.Run(string(task)+" "+source, func(t *testing.T) {
				t.Parallel()
				benchmark := Benchmark{Task: task, Count: 2, Duration: 100 * time.Second}
				if source == "read" {
					benchmark.Folder = testenv.Data(t, "benchmark")
				}
				summary := must(Campaign(t.Context(), task, must(benchmark.Scenarios(usual())), func() {}))
				for _, flight := range summary.Flights {
					checkSafe(t, flight)
				}
				if summary.Clean != 2 || summary.Circled != 2 {
					t.Fatalf("of 2 flights, %d were clean and %d circled the goal", summary.Clean, summary.Circled)
				}
				if task == TerrainTask {
					near(t, "the share in the band", *summary.InBand, 1, 0.001)
				} else {
					near(t, "pitch RMS", *summary.PitchRMS, 0, 0.005)
				}
			})
		}
	}
}

func TestACampaignDoesNotDependOnCoresOrCompany(t *testing.T) {
	fly := func(cores, first, count int, seed string) Summary {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		benchmark := Benchmark{Task: ObstacleTask, First: first, Count: count, Duration: 3 * time.Second}
		return must(Campaign(t.Context(), ObstacleTask, must(benchmark.Scenarios(set("samples=48", "seed="+seed))), func() {}))
	}
	serial := fly(1, 0, 4, "7")
	if !reflect.DeepEqual(serial, fly(4, 0, 4, "7")) || !reflect.DeepEqual(serial.Flights[2], fly(4, 2, 1, "7").Flights[0]) {
		t.Error("the same scenes flew differently")
	}
	if serial.MeanDistance == fly(1, 0, 4, "8").MeanDistance {
		t.Error("the seed changed nothing")
	}
}

func TestSummary(t *testing.T) {
	flight := func(clean bool, clearance, distance, residual float64, pitch *float64) Result {
		return Result{Verdict: judge.Verdict{Clean: clean}, Metrics: Metrics{&clearance, distance, nil, pitch, Residuals{"roll": {"rate": {residual / 2, residual}}}}}
	}
	got := summarise(ObstacleTask, []Result{flight(true, 6, 70, 0, new(0.5)), flight(false, -1, 90, 2, nil)})
	want := flight(false, -1, 80, 0, new(0.5)).Metrics
	want.Residuals["roll"]["rate"] = Residual{0.5, 2}
	if got.Clean != 1 || got.Circled != 1 || !reflect.DeepEqual(got.Metrics, want) {
		t.Errorf("got %+v", got)
	}
}

func TestAnInterruptEndsACampaign(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	scenes := must(Benchmark{Task: ObstacleTask, Count: 1000, Duration: time.Second}.Scenarios(set("samples=8")))
	if _, err := Campaign(ctx, ObstacleTask, scenes, cancel); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestGeneratedScenesAreThePapers(t *testing.T) {
	for _, s := range must(Benchmark{Task: ObstacleTask}.Scenarios(set())) {
		stray := slices.IndexFunc(s.Obstacles, func(o rollout.Obstacle) bool {
			at := o.Position
			return o.Radius < 20 || o.Radius > 30 || at.Norm() < 150 || at.Sub(s.Goal).Norm() < 150 || max(math.Abs(at.North), math.Abs(at.East), 8*math.Abs(at.Down)) > 800
		})
		if len(s.Obstacles) != 100 || stray >= 0 || s.Ticks() != 1000 {
			t.Fatalf("%s has %d ticks and %d spheres, of which number %d is out of place", s.Name, s.Ticks(), len(s.Obstacles), stray)
		}
	}
	s := must(Benchmark{Task: TerrainTask, Count: 1}.Scenarios(set()))[0]
	near(t, "the start's height", clearance.Height(s.Terrain, s.Start.Position), 10, 1e-9)
	var slopes []float64
	for north := -2000.0; north < 2000; north += 35 {
		for east := -2000.0; east < 1990; east += 35 {
			slopes = append(slopes, math.Abs(s.Terrain.Height(north, east+5)-s.Terrain.Height(north, east))/5)
		}
	}
	slices.Sort(slopes)
	// Hills like the paper's: most can be climbed at the pitch limit, and some cannot.
	near(t, "the median slope", slopes[len(slopes)/2], 0.1, 0.02)
	near(t, "the 99th percentile of the slope", slopes[len(slopes)*99/100], 0.33, 0.06)
}
