//go:build cuda

// The tests named TestDevice hold for any driver. With a GPU, "make test-cuda" runs them on it too.
package cuda_test

import (
	"errors"
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/backendtest"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/pkg/backend/cuda"
)

// patience outlasts any load on the machine that runs the tests.
const patience = time.Minute

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(tb testing.TB) mppi.Backend {
	tb.Helper()
	backend, err := cuda.New(cuda.Options{Timeout: patience})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if err := backend.Close(); err != nil {
			tb.Error(err)
		}
	})
	return backend
}

// One backend takes all the problems, so its buffers grow and its terrain changes.
func TestDeviceAgreesWithTheReference(t *testing.T) {
	backend := open(t)
	t.Log(backend.Name())
	counts := []int{1, 33, 1000, 1024}
	for range 9 {
		counts = append(counts, 1, 31, 33, 64)
	}
	for seed, samples := range counts {
		t.Run(fmt.Sprint(seed, " of ", samples), func(t *testing.T) {
			backendtest.Agree(t, backendtest.RandomProblem(uint64(seed), samples), backend)
		})
	}
}

func TestDeviceAgreesOnThePapersMethods(t *testing.T) {
	backend := open(t)
	for seed := range uint64(3 * backendtest.PaperVariants) {
		problem := backendtest.RandomPaperProblem(t, seed, []int{33, 1, 150}[seed/backendtest.PaperVariants])
		t.Run(fmt.Sprint(seed), func(t *testing.T) { backendtest.Agree(t, problem, backend) })
	}
	backendtest.Agree(t, backendtest.RandomProblem(0, 33), backend)
}

// The audit must not take samples that break the limits for a fault of the GPU.
func TestDeviceFliesThePapersPresets(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, patience.String())
	backends.Log = func(line string) { t.Error(line) }
	defer func() { backends.Log = func(string) {} }()
	for _, preset := range []string{"paper", "paper-learned", "paper-waypoints", "sgf-e", "poly"} {
		scenario := must(sim.Load("head-on", func(values *onboard.Values) error {
			return errors.Join(values.Assign("backend=cuda", "the test"), values.Assign("preset="+preset, "the test"), values.Assign("samples=64", "the test"))
		}))
		scenario.Duration = 2 * time.Second
		if _, result, err := scenario.Fly(t.Context(), func() {}); err != nil || !result.Clean {
			t.Errorf("%s: %v %s", preset, err, result.Failure)
		}
	}
}

func TestDeviceAveragesManySamples(t *testing.T) {
	backend, problem := open(t), backendtest.RandomProblem(2, 300)
	problem.Config.Temperature = 10 * backendtest.Solve(t, backend, problem).BestCost
	first := backendtest.Solve(t, backend, problem)
	if first.EffectiveSamples < 30 {
		t.Fatalf("only %g samples carry weight", first.EffectiveSamples)
	}
	if !reflect.DeepEqual(first, backendtest.Solve(t, backend, problem)) {
		t.Error("the same problem gave two answers")
	}
	backendtest.Agree(t, problem, backend)
}

// capture keeps the problem that a controller makes.
type capture struct {
	mppi.Backend
	problem mppi.Problem
}

func (c *capture) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	c.problem = *problem
	return c.Backend.Solve(problem, solution)
}

// Past 23 points the projection leaves shared memory, and past 100 steps the rollout reuses it.
func TestDeviceSolvesLongPlans(t *testing.T) {
	backend := open(t)
	for _, size := range []struct{ steps, points int }{{115, 23}, {120, 24}, {263, 53}} {
		source, recorder := backendtest.RandomProblem(5, 1), &capture{Backend: backend}
		config := mppi.DefaultConfig()
		config.Samples, config.Steps = 33, size.steps
		source.Task.World.Terrain = nil // A long track could leave the grid, where the cost jumps.
		must(must(mppi.New(config, &mppi.Spline{}, recorder)).Tick(0, source.Task.Start, &source.Task.World))
		if points := recorder.problem.Plan[0].Knots.Points - 1; points != size.points {
			t.Fatalf("%d steps have %d points", size.steps, points)
		}
		backendtest.Agree(t, &recorder.problem, backend)
	}
}

func TestDeviceSolvesTheLargestPlan(t *testing.T) {
	config := mppi.DefaultConfig()
	config.Samples, config.Steps, config.Step = 2, mppi.MaxSteps, 10*time.Millisecond
	config.KnotSpacing = config.Horizon()/(mppi.MaxPoints-1) + 1
	source := backendtest.RandomProblem(5, 1)
	if _, err := must(mppi.New(config, &mppi.Spline{}, open(t))).Tick(0, source.Task.Start, &source.Task.World); err != nil {
		t.Fatal(err)
	}
}

func TestDeviceFlies(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, patience.String())
	backends.Log = func(line string) { t.Error(line) }
	defer func() { backends.Log = func(string) {} }()
	onGPU := func(values *onboard.Values) error { return values.Assign("backend=cuda", "the test") }
	obstacle := must(sim.Load("head-on", onGPU))
	obstacle.Duration = 40 * time.Second
	terrain := must(sim.Benchmark{Task: sim.TerrainTask, Count: 1, Duration: 40 * time.Second}.Scenarios(onGPU))[0]
	for _, scenario := range []*sim.Scenario{obstacle, terrain} {
		scenario.Params.Settings.Guidance.Planner.Samples = 256 // The double is slow.
		_, result, err := scenario.Fly(t.Context(), func() {})
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%s: clearance %.1f m, largest residual %.1g", result.Name, *result.Clearance, result.Residuals.Max())
		if !result.Clean || result.Residuals.Max() > 1e-9 || *result.Clearance < 4 {
			t.Errorf("%s is not clean and inside the bounds: %s", result.Name, result.Failure)
		}
		if scenario == obstacle && result.Arrival == nil {
			t.Error("the flight did not get past the obstacle")
		}
	}
}

func TestDeviceTickAllocatesNothing(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, patience.String())
	backend := must(backends.Open("cuda", 1))
	defer backend.Close()
	name, tick := backend.Name(), must(backends.TrialTick(backend))
	allocations := testing.AllocsPerRun(20, func() {
		if err := tick(); err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 || backend.Name() != name {
		t.Fatalf("%g allocations a tick on %s", allocations, backend.Name())
	}
}

// BenchmarkTick times the GPU and the CPU in one run. On the test double its figures mean nothing.
func BenchmarkTick(b *testing.B) {
	b.Setenv(backends.TimeoutVariable, patience.String())
	for _, name := range []string{"cpu", "cuda"} {
		backend := must(backends.Open(name, 0))
		opened, tick := backend.Name(), must(backends.TrialTick(backend))
		b.Run(opened, func(b *testing.B) {
			for b.Loop() {
				if err := tick(); err != nil || backend.Name() != opened {
					b.Fatal(err, backend.Name())
				}
			}
		})
		backend.Close()
	}
}
