package backends

import (
	"errors"
	"fmt"

	"github.com/pimppi/pimppi/internal/planner/mppi"
)

// Where a track grazes something, rounding alone can change its cost. That does not happen this often in a row.
const wrongCostsToFail = 3

// failover plans on the GPU until that fails, and from the same tick on, for good, on the spare.
// The plan lives in the problem, so nothing has to be handed over.
type failover struct {
	gpu, spare mppi.Backend
	name       string
	lost       bool
	audit      audit
	wrongCosts int
}

func newFailover(gpu, spare mppi.Backend) *failover {
	return &failover{gpu: gpu, spare: spare, name: gpu.Name()}
}

func (f *failover) Name() string { return f.name }

func (f *failover) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	if f.lost {
		return f.spare.Solve(problem, solution)
	}
	fault := f.gpu.Solve(problem, solution)
	if fault == nil {
		fault = f.audit.check(problem, solution)
	}
	if fault == nil {
		f.wrongCosts = 0
		return nil
	}
	if err := f.spare.Solve(problem, solution); err != nil {
		return err
	}
	// A problem that the spare cannot solve either says nothing against the GPU.
	if f.audit.check(problem, solution) == nil {
		f.blame(fault)
	}
	return nil
}

func (f *failover) blame(fault error) {
	if errors.Is(fault, errWrongCost) {
		if f.wrongCosts++; f.wrongCosts < wrongCostsToFail {
			return
		}
	}
	// The GPU is closed only with the backend: a driver that has failed may also take its time.
	f.lost, f.name = true, fmt.Sprintf("%s, after %s failed: %v", f.spare.Name(), f.gpu.Name(), fault)
	logOnce("now planning on " + f.name)
}

func (f *failover) Close() error {
	if err := f.gpu.Close(); err != nil && !f.lost {
		return errors.Join(err, f.spare.Close())
	}
	return f.spare.Close()
}
