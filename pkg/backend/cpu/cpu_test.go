//go:build cgo

package cpu_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/planner/backendtest"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/backend/cpu"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func open(tb testing.TB, options cpu.Options) mppi.Backend {
	tb.Helper()
	backend, err := cpu.New(options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { backend.Close() })
	return backend
}

// agreeOnEveryUnit solves each problem once with the reference, for all builds.
func agreeOnEveryUnit(t *testing.T, problems ...*mppi.Problem) {
	t.Helper()
	var backends []mppi.Backend
	for _, unit := range cpu.Units() {
		backends = append(backends, open(t, cpu.Options{Unit: unit, Threads: 2}))
	}
	for i, problem := range problems {
		t.Run(fmt.Sprint(i), func(t *testing.T) { backendtest.Agree(t, problem, backends...) })
	}
}

func TestAgreesWithTheReference(t *testing.T) {
	t.Log("builds:", cpu.Units())
	count := uint64(60)
	if testing.Short() {
		count = 12
	}
	var problems []*mppi.Problem
	for seed := range count {
		problems = append(problems, backendtest.RandomProblem(seed, []int{1, 7, 33, 48}[seed%4]))
	}
	agreeOnEveryUnit(t, problems...)
}

// With no bound in reach and no iterations, the samples are the bare noise.
func TestNoiseAgreesWithTheReference(t *testing.T) {
	problem := backendtest.RandomProblem(1, 200)
	config := problem.Config
	config.Iterations, config.Spread = 0, rollout.Command{Airspeed: 0.1, Roll: 0.01, Pitch: 0.01}
	for _, bounds := range []*projection.Bounds{&config.Limits.Airspeed, &config.Limits.Roll, &config.Limits.Pitch} {
		*bounds = projection.Bounds{Value: projection.Symmetric(100), Rate: projection.Symmetric(100), Acceleration: projection.Symmetric(1e9)}
	}
	want := backendtest.Solve(t, &mppi.Reference{}, problem)
	for _, unit := range cpu.Units() {
		got := backendtest.Solve(t, open(t, cpu.Options{Unit: unit}), problem)
		for m := range want.Samples {
			for channel, spread := range mppi.ByChannel(config.Spread) {
				for i, point := range want.Samples[m].Points[channel] {
					if gap := math.Abs(got.Samples[m].Points[channel][i] - point); !(gap < 1e-4*spread) {
						t.Fatalf("%s: sample %d, channel %d, point %d is off by %g", unit, m, channel, i, gap)
					}
				}
			}
		}
	}
}

func TestAveragesManySamples(t *testing.T) {
	problem := backendtest.RandomProblem(2, 100)
	problem.Config.Temperature = backendtest.Solve(t, &mppi.Reference{}, problem).BestCost
	if solution := backendtest.Solve(t, open(t, cpu.Options{}), problem); solution.EffectiveSamples < 10 {
		t.Fatalf("only %g samples carry weight", solution.EffectiveSamples)
	}
	agreeOnEveryUnit(t, problem)
}

func TestUnknownGroundCostsTheSame(t *testing.T) {
	var problems []*mppi.Problem
	for _, offset := range []float64{0, 90, -90, 1e4, -1e4} {
		problem := backendtest.RandomProblem(3, 33)
		world := &problem.Task.World
		world.Band = projection.Range{Min: 5, Max: 40}
		world.Terrain = backendtest.Hills(problem.Task.Start.Position.Add(rollout.Vector{North: offset, East: -offset, Down: 30}), 100, 10)
		for post := 0; post < len(world.Terrain.Heights); post += 37 {
			world.Terrain.Heights[post] = float32(math.NaN())
		}
		problems = append(problems, problem)
	}
	agreeOnEveryUnit(t, problems...)
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	for _, unit := range cpu.Units() {
		alone := open(t, cpu.Options{Unit: unit, Threads: 1})
		for _, threads := range []int{2, 3, 16} {
			shared := open(t, cpu.Options{Unit: unit, Threads: threads})
			for seed := range uint64(5) {
				problem := backendtest.RandomProblem(seed, 333)
				problem.Config.Temperature = 1e6
				if !reflect.DeepEqual(backendtest.Solve(t, alone, problem), backendtest.Solve(t, shared, problem)) {
					t.Fatalf("%s: seed %d differs on %d threads", unit, seed, threads)
				}
			}
		}
	}
}

// A caller who asks for every sample gets each rolled out to its end.
func TestGivingUpOnSamplesDoesNotChangeTheResult(t *testing.T) {
	for _, unit := range cpu.Units() {
		backend := open(t, cpu.Options{Unit: unit, Threads: 3})
		for seed := range uint64(60) {
			problem := backendtest.RandomProblem(seed, 333)
			// From one sample with all the weight, through weights near the least that count, to many that share it.
			problem.Config.Temperature = math.Pow(10, float64(seed%10))
			want := backendtest.Solve(t, backend, problem)
			for _, asked := range []int{0, 40} {
				got := mppi.Solution{Samples: make([]mppi.Sample, asked)}
				if err := backend.Solve(problem, &got); err != nil {
					t.Fatal(err)
				}
				if got.Samples = append(got.Samples, want.Samples[asked:]...); !reflect.DeepEqual(&got, want) {
					t.Fatalf("%s: seed %d differs when %d samples are asked for", unit, seed, asked)
				}
			}
		}
	}
}

func TestASteadyTickAllocatesNothing(t *testing.T) {
	tick := standardTick(t, open(t, cpu.Options{Threads: 2}), true)
	if allocations := testing.AllocsPerRun(50, tick); allocations != 0 {
		t.Fatalf("%g allocations a tick", allocations)
	}
}

func TestRefusesWhatItCannotRun(t *testing.T) {
	for cause, options := range map[string]cpu.Options{"mmx": {Unit: "mmx"}, "threads is -1": {Threads: -1}} {
		if _, err := cpu.New(options); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%+v gave %v", options, err)
		}
	}
	backend, problem := open(t, cpu.Options{}), backendtest.RandomProblem(0, 1)
	problem.Task.World.Terrain = &rollout.Terrain{Rows: 100, Columns: 100, Spacing: 1, Heights: make([]float32, 4)}
	if err := backend.Solve(problem, &mppi.Solution{}); err == nil {
		t.Error("took a grid that is smaller than it says")
	}
	backend.Close()
	if err := backend.Solve(backendtest.RandomProblem(0, 1), &mppi.Solution{}); err == nil {
		t.Error("solved after Close")
	}
}

// standardTick returns a whole tick of 1024 samples of 100 steps among 100 spheres, with wind and lag.
func standardTick(tb testing.TB, backend mppi.Backend, overTerrain bool) func() {
	config := mppi.DefaultConfig()
	config.Model.Lag = rollout.Command{Airspeed: 0.6, Roll: 0.3, Pitch: 0.3}
	planner, err := mppi.New(config, &mppi.Spline{}, backend)
	if err != nil {
		tb.Fatal(err)
	}
	world := rollout.World{Goal: rollout.Vector{North: 400, East: 200}, Wind: rollout.Vector{East: 3}}
	for i := range 100 {
		position := rollout.Vector{North: float64(i/10)*160 - 720, East: float64(i%10)*160 - 720, Down: float64(i*37%200 - 100)}
		world.Obstacles = append(world.Obstacles, rollout.Obstacle{Position: position, Radius: 25})
	}
	if overTerrain {
		world.Terrain, world.Band = backendtest.Hills(rollout.Vector{Down: 10}, 2000, 5), projection.Range{Min: 5, Max: 15}
	}
	return func() {
		if _, err := planner.Tick(20*time.Millisecond, rollout.State{Flown: rollout.Command{Airspeed: 16}}, &world); err != nil {
			tb.Fatal(err)
		}
	}
}

// BenchmarkTick times each build against the reference in the same run. With -cpu 1 both have one core.
func BenchmarkTick(b *testing.B) {
	for _, scene := range []string{"obstacles", "terrain"} {
		var reference float64
		for _, unit := range append([]string{"reference"}, cpu.Units()...) {
			b.Run(scene+"/"+unit, func(b *testing.B) {
				var backend mppi.Backend = &mppi.Reference{}
				if unit != "reference" {
					backend = open(b, cpu.Options{Unit: unit})
				}
				tick := standardTick(b, backend, scene == "terrain")
				for b.Loop() {
					tick()
				}
				if each := b.Elapsed().Seconds() / float64(b.N); unit == "reference" {
					reference = each
				} else if reference > 0 {
					b.ReportMetric(reference/each, "x-reference")
				}
			})
		}
	}
}
