//go:build cgo

package cpu

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/pimppi/pimppi/internal/planner/kernel"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/controller"
)

// A batch is small enough to share work evenly, and large enough to hide the call into C.
const samplesPerBatch = 32

type backend struct {
	name       string
	build      kernel.Build
	job        kernel.Job
	wholeCosts int // the caller has asked for this many samples
	workers    []worker
	pool       *pool
}

// worker is what one thread has to itself.
type worker struct {
	scratch   []float32
	leastCost float32
}

// Units returns the builds of the kernel that this processor can run, fastest first: "avx512", "avx2", "neon" or "plain".
func Units() (names []string) {
	for _, build := range kernel.Builds() {
		names = append(names, build.Name)
	}
	return names
}

// New starts a backend. Its threads sleep between ticks, and end on Close.
func New(options Options) (controller.Backend, error) {
	unit := 0
	if options.Unit != "" {
		if unit = slices.Index(Units(), options.Unit); unit < 0 {
			return nil, fmt.Errorf("this processor cannot run the %q kernel; it can run %v", options.Unit, Units())
		}
	}
	threads := options.Threads
	if threads < 0 || threads > MaxThreads {
		return nil, fmt.Errorf("threads is %d; it must be from 1 to %d, or 0 for one a core", threads, MaxThreads)
	}
	if threads == 0 {
		threads = min(runtime.GOMAXPROCS(0), MaxThreads)
	}
	build := kernel.Builds()[unit]
	b := &backend{name: "cpu (" + build.Name + ")", build: build, workers: make([]worker, threads)}
	b.pool = newPool(threads, b.explore)
	return b, nil
}

func (b *backend) Name() string { return b.name }

func (b *backend) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	if b.pool == nil {
		return errors.New("the backend is closed")
	}
	if err := b.job.Pack(problem, b.build.Lanes(), problem.Config.Samples); err != nil {
		return err
	}
	b.wholeCosts = len(solution.Samples)
	for i, last := range b.workers {
		b.workers[i] = worker{b.build.Scratch(last.scratch, &b.job), float32(math.Inf(1))}
	}

	b.pool.run((problem.Config.Samples + samplesPerBatch - 1) / samplesPerBatch)
	b.build.Average(&b.job, b.workers[0].scratch)
	b.job.Unpack(solution)
	return nil
}

func (b *backend) explore(thread, batch int) {
	lanes, own := b.build.Lanes(), &b.workers[thread]
	first, leastCost := batch*samplesPerBatch/lanes, &own.leastCost
	if batch*samplesPerBatch < b.wholeCosts {
		leastCost = nil
	}
	b.build.Explore(&b.job, first, min(first+samplesPerBatch/lanes, b.job.Tiles()), kernel.Rollout, leastCost, own.scratch)
}

func (b *backend) Close() error {
	if b.pool != nil {
		b.pool.close()
		b.pool = nil
	}
	return nil
}
