//go:build cuda

package backends_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/backendtest"
	"github.com/pimppi/pimppi/internal/planner/gputest"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	onGPU      = "cuda (test double)"
	steadyTick = 5 // calls to the driver
	faultTick  = 10
)

// observer stands in front of guidance.
type observer struct {
	guidance.Driver
	before   func(tick int)
	statuses []guidance.Status
	calls    []int // to the driver, during each tick
}

func (o *observer) Tick(now time.Duration) guidance.Output {
	o.before(len(o.statuses))
	calls := len(gputest.Calls())
	output := o.Driver.Tick(now)
	o.statuses, o.calls = append(o.statuses, output.Status), append(o.calls, len(gputest.Calls())-calls)
	return output
}

// flyWithFault turns away from an obstacle, and arranges a fault before one tick. It checks
// that every tick has a new plan, that no bound breaks, and that the GPU is left alone once lost.
func flyWithFault(t *testing.T, fault gputest.Fault, pass int, prepare func(guidance.Driver)) (lostAt int, name string) {
	t.Helper()
	gputest.Arrange(t, gputest.None, 0)
	scenario, err := sim.Load("head-on", func(values *onboard.Values) error { return values.Assign("backend=cuda", "the test") })
	if err != nil {
		t.Fatal(err)
	}
	scenario.Duration, scenario.Params.Settings.Guidance.Planner.Samples = 20*time.Second, 128
	watch := &observer{}
	watch.before = func(tick int) {
		if tick == faultTick {
			prepare(watch.Driver)
			gputest.Arrange(t, fault, pass)
		}
	}
	_, result, err := scenario.Fly(t.Context(), func() {}, func(driver guidance.Driver) guidance.Driver {
		watch.Driver = driver
		return watch
	})
	if err != nil || !result.Clean || result.Ticks != scenario.Ticks() || result.Residuals.Max() > 1e-9 {
		t.Fatalf("%v; failure %q after %d ticks, largest residual %g", err, result.Failure, result.Ticks, result.Residuals.Max())
	}
	lostAt = slices.IndexFunc(watch.statuses, func(status guidance.Status) bool { return status.Backend != onGPU })
	if lostAt < 0 {
		t.Fatal("the status never said that the GPU was lost")
	}
	name = watch.statuses[lostAt].Backend
	for tick, status := range watch.statuses {
		if strings.Contains(status.Reason, "last plan") || tick > lostAt && (watch.calls[tick] > 0 || status.Backend != name) {
			t.Fatalf("tick %d called the driver %d times, on %q: %s", tick, watch.calls[tick], status.Backend, status.Reason)
		}
	}
	if !strings.HasPrefix(name, "cpu (") || !strings.Contains(name, onGPU+" failed: ") {
		t.Errorf("the status says %q", name)
	}
	return lostAt, name
}

func nothing(guidance.Driver) {}

func TestEachCallFailsInFlight(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, "1m")
	// Terrain larger than the self-test's makes the tick free, allocate and upload, before its usual calls.
	newTerrain := func(driver guidance.Driver) {
		input := guidance.Terrain{Grid: backendtest.Hills(rollout.Vector{}, 1500, 20)}
		input.Band.Min, input.Band.Max = 20, 200
		if err := driver.Take(faultTick*200*time.Millisecond, input); err != nil {
			t.Fatal(err)
		}
	}
	calls := []string{"cuMemFree", "cuMemAlloc", "cuMemcpyHtoD", "cuMemcpyHtoD", "cuLaunchKernel", "cuLaunchKernel", "cuLaunchKernel", "cuMemcpyDtoH"}
	for pass, call := range calls {
		t.Run(fmt.Sprint(pass, call), func(t *testing.T) {
			if lostAt, name := flyWithFault(t, gputest.Fail, pass, newTerrain); lostAt != faultTick {
				t.Errorf("lost at tick %d: %s", lostAt, name)
			}
			if got, want := gputest.Calls(), slices.Concat(calls[:pass+1], []string{"cuCtxDestroy"}); !slices.Equal(got, want) {
				t.Errorf("the calls were %v, want %v", got, want)
			}
		})
	}
}

// The call hangs until the flight is over and the backend closed. Only the tick that made it waits.
func TestACallHangsInFlight(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, "2s")
	for _, pass := range []int{0, steadyTick - 1} {
		t.Run(fmt.Sprint(pass), func(t *testing.T) {
			if lostAt, name := flyWithFault(t, gputest.Hang, pass, nothing); lostAt != faultTick || !strings.HasSuffix(name, "no answer in 2s") {
				t.Errorf("lost at tick %d: %s", lostAt, name)
			}
			// Once the call returns, what was left behind frees the GPU.
			gputest.Arrange(t, gputest.None, 0)
			for deadline := time.Now().Add(time.Minute); !slices.Contains(gputest.Calls(), "cuCtxDestroy"); time.Sleep(5 * time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatal("the context was never destroyed")
				}
			}
		})
	}
}

func TestNonsenseInFlight(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, "1m")
	for name, test := range map[string]struct {
		fault  gputest.Fault
		within int // ticks
	}{"NaN": {gputest.AnswerNaN, 0}, "zeros": {gputest.AnswerZeros, 0}, "shifted": {gputest.AnswerShifted, 2}, "stale": {gputest.AnswerStale, 2}} {
		t.Run(name, func(t *testing.T) {
			if lostAt, name := flyWithFault(t, test.fault, 0, nothing); lostAt < faultTick || lostAt > faultTick+test.within {
				t.Errorf("lost at tick %d: %s", lostAt, name)
			}
		})
	}
}

// open returns the name of what Open gives, or its error.
func open(name string) string {
	backend, err := backends.Open(name, 1)
	if err != nil {
		return err.Error()
	}
	defer backend.Close()
	return backend.Name()
}

func TestEachCallFailsAtTheStart(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, "1m")
	gputest.Arrange(t, gputest.None, 0)
	open("cuda") // From here on the kernel is cached, and NVRTC makes no calls of its own.
	gputest.Arrange(t, gputest.None, 0)
	if got := open("auto"); got != onGPU {
		t.Fatal(got)
	}
	calls := gputest.Calls()
	for pass, call := range calls[:slices.Index(calls, "cuCtxDestroy")] {
		gputest.Arrange(t, gputest.Fail, pass)
		if got := open("auto"); got != open("cpu") {
			t.Errorf("with call %d, %s, failing, auto gave %q", pass, call, got)
		}
		if made := gputest.Calls(); slices.Contains(calls[:pass], "cuCtxCreate") != slices.Contains(made, "cuCtxDestroy") {
			t.Errorf("with call %d failing, the calls were %v", pass, made)
		}
	}
}

func TestCudaNamesWhyItCannotRun(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, "1m")
	for cause, fault := range map[string]gputest.Fault{"CUDA_ERROR_NO_DEVICE": gputest.Fail, "failed its self-test": gputest.AnswerShifted} {
		gputest.Arrange(t, fault, 0)
		if got := open("cuda"); !strings.Contains(got, cause) {
			t.Errorf("got %q, want %q", got, cause)
		}
	}
	t.Setenv(backends.TimeoutVariable, "1ms")
	gputest.Arrange(t, gputest.Hang, 0)
	if got := open("cuda"); !strings.Contains(got, "no answer in 1s") {
		t.Errorf("a driver that hangs at the start gave %q", got)
	}
}

func TestAnImpossibleProblemDoesNotCostTheGPU(t *testing.T) {
	t.Setenv(backends.TimeoutVariable, "1m")
	gputest.Arrange(t, gputest.None, 0)
	backend, err := backends.Open("cuda", 1)
	if err != nil {
		t.Fatal(err)
	}
	defer backend.Close()
	problem := backendtest.RandomProblem(0, 33)
	problem.Task.Weights.Goal = 3e38 // Every cost overflows.
	for range 5 {
		if err := backend.Solve(problem, &mppi.Solution{}); err != nil {
			t.Fatal(err)
		}
	}
	problem.Task.World.Terrain = &rollout.Terrain{}
	if err := backend.Solve(problem, &mppi.Solution{}); err == nil || backend.Name() != onGPU {
		t.Errorf("got %v on %s", err, backend.Name())
	}
}
