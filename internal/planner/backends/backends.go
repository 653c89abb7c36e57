// Package backends opens the backend that a user names, and keeps the CPU ready behind a GPU.
package backends

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/backend/cpu"
	"github.com/pimppi/pimppi/pkg/backend/cuda"
)

// Names lists what Open accepts.
var Names = []string{"auto", "cpu", "cuda", "reference"}

// TimeoutVariable names the environment variable that replaces cuda.DefaultTimeout.
const TimeoutVariable = "PIMPPI_CUDA_TIMEOUT"

// Log is told what "auto" chose and why, and that a GPU was lost. It gets each line only once, however
// many backends are opened, and from any goroutine. A program sets it before it opens any.
var Log = func(string) {}

var logged sync.Map

func logOnce(line string) {
	if _, repeated := logged.LoadOrStore(line, true); !repeated {
		Log(line)
	}
}

// Open returns a backend by name. With threads 0 it uses every core.
// One that runs on a GPU has passed a self-test, and changes its name if the CPU has to take over.
func Open(name string, threads int) (mppi.Backend, error) {
	switch name {
	case "reference":
		return &mppi.Reference{}, nil
	case "cpu":
		return cpu.New(cpu.Options{Threads: threads})
	case "auto", "cuda":
		return preferGPU(threads, name == "cuda")
	}
	return nil, fmt.Errorf("there is no backend %q; choose from %v", name, Names)
}

func preferGPU(threads int, required bool) (mppi.Backend, error) {
	options, err := GPUOptions()
	if err != nil {
		return nil, err
	}
	var spare mppi.Backend = &mppi.Reference{}
	if len(cpu.Units()) > 0 {
		if spare, err = cpu.New(cpu.Options{Threads: threads}); err != nil {
			return nil, err
		}
	}
	gpu, err := openGPU(options, spare)
	switch {
	case err != nil && required:
		_ = spare.Close() // The first error is the one to show.
		return nil, fmt.Errorf("the cuda backend cannot run: %w", err)
	case err != nil:
		logOnce(fmt.Sprintf("chose the %s backend, since %v", spare.Name(), err))
		return spare, nil
	case !required:
		logOnce(fmt.Sprintf("chose the %s backend, since it agrees with the CPU in a self-test", gpu.Name()))
	}
	return newFailover(gpu, spare), nil
}

// GPUOptions returns the options that the environment gives.
func GPUOptions() (cuda.Options, error) {
	text := os.Getenv(TimeoutVariable)
	if text == "" {
		return cuda.Options{}, nil
	}
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout < time.Millisecond || timeout > time.Minute {
		return cuda.Options{}, fmt.Errorf("%s is %q; it must be a time from 1ms to 1m, such as 50ms", TimeoutVariable, text)
	}
	return cuda.Options{Timeout: timeout}, nil
}

func openGPU(options cuda.Options, trusted mppi.Backend) (mppi.Backend, error) {
	gpu, err := cuda.New(options)
	if err != nil {
		return nil, err
	}
	if err := selfTest(gpu, trusted); err != nil {
		_ = gpu.Close() // The first error is the one to show.
		return nil, fmt.Errorf(`%s failed its self-test: %w; "make test-cuda" tells more`, gpu.Name(), err)
	}
	return gpu, nil
}

// Solver does a backend's work for a tick, and may look at it.
type Solver func(backend mppi.Backend, problem *mppi.Problem, solution *mppi.Solution) error

// Watched is a backend that solves by way of a Solver.
type Watched struct {
	mppi.Backend
	Solver Solver
}

// Solve implements mppi.Backend.
func (w Watched) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	return w.Solver(w.Backend, problem, solution)
}
