//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/pimppi/pimppi/internal/planner/gpu"
	"github.com/pimppi/pimppi/internal/planner/kernel"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/nvrtc"
	"github.com/pimppi/pimppi/pkg/controller"
)

// What slow work is allowed, in multiples of Options.Timeout.
const (
	startAllowance = 1000 // each step of starting, the first tick among them
	growAllowance  = 10   // a tick that allocates, or that brings terrain
	closeAllowance = 50
	paperAllowance = 10 // the paper's methods, whose projection is dense
)

const compileLimit = 5 * time.Minute

// The work for which one Options.Timeout is allowed.
const (
	usualSteps = 1024 * 100 // of all rollouts together
	usualPosts = 1 << 20    // of terrain
)

type backend struct {
	name    string
	timeout time.Duration
	thread  *gpu.Thread
	tick    tick // after a failure, the thread may still be using it
	run     func() error
	warm    bool
	failure error
}

// New compiles the kernel for the first GPU, or takes it from the user's cache, and loads it.
// Once the GPU has failed or run out of time, every later Solve returns that error at once.
func New(options Options) (controller.Backend, error) {
	if options.Timeout < 0 || options.Timeout > time.Hour {
		return nil, fmt.Errorf("the GPU's time-out is %v; it must be from 0 to 1h", options.Timeout)
	}
	b := &backend{timeout: cmp.Or(options.Timeout, DefaultTimeout), thread: gpu.NewThread()}
	b.run = b.tick.run
	if err := b.start(); err != nil {
		_ = b.Close() // The first error is the one to show.
		return nil, err
	}
	return b, nil
}

func (b *backend) start() error {
	var device gpu.Device
	err := b.thread.Do(startAllowance*b.timeout, func() (err error) {
		device, err = gpu.FindDevice()
		return err
	})
	if err != nil {
		return err
	}
	b.name = "cuda (" + device.Name + ")"
	compiler, err := nvrtc.Load()
	if err != nil {
		return err
	}
	target, err := compiler.Target(device.Capability)
	if err != nil {
		return err
	}
	var image []byte
	err = b.thread.Do(compileLimit, func() (err error) { // NVRTC calls the driver too.
		image, err = compiler.Compile(kernel.Sources, kernel.DeviceUnit, target)
		return err
	})
	if err != nil {
		return err
	}
	return b.thread.Do(startAllowance*b.timeout, func() error { return b.tick.context.Open(device, image, maps.Keys(kernel.DeviceEntries)) })
}

func (b *backend) Name() string { return b.name }

func (b *backend) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	if b.failure != nil {
		return b.failure
	}
	if err := b.tick.prepare(problem, len(solution.Samples)); err != nil {
		return err
	}
	if b.failure = b.thread.Do(b.limit(problem), b.run); b.failure != nil {
		return b.failure
	}
	b.warm = true
	b.tick.job.Unpack(solution)
	return nil
}

// limit returns how long the prepared tick may take.
func (b *backend) limit(problem *mppi.Problem) time.Duration {
	allowance := max(1, float64(problem.Config.Samples*problem.Task.Steps)/usualSteps)
	if !problem.OnSpline() {
		allowance *= paperAllowance
	}
	if !b.tick.steady() {
		allowance += growAllowance + float64(len(b.tick.newHeights))/usualPosts
	}
	if !b.warm {
		allowance += startAllowance
	}
	return time.Duration(allowance * float64(b.timeout))
}

var errClosed = errors.New("the backend is closed")

func (b *backend) Close() error {
	if errors.Is(b.failure, errClosed) {
		return nil
	}
	b.failure = errClosed
	return b.thread.Close(closeAllowance*b.timeout, b.tick.context.Close)
}
