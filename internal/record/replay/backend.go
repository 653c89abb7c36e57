package replay

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/backend/cpu"
)

// The controller words a backend's failure so, and guidance passes that on as its reason.
func failureIn(status guidance.Status) (cause string, failed bool) {
	_, cause, failed = strings.Cut(status.Reason, "backend "+status.Backend+": ")
	return cause, failed
}

// A backend's name starts with its kind and unit, and after a failover goes on to say what it replaced.
var backendName = regexp.MustCompile(`^(\w*)(?: \(([^)]*)\))?`)

// follower plans each tick on the backend that did in flight, and fails where that one did.
type follower struct {
	threads int
	inexact func(reason string)

	backend   mppi.Backend // nil before the first tick
	following string
	chosen    bool // by the user, so that the recording has no say
	fault     error
}

func (f *follower) choose(name string) error {
	backend, err := backends.Open(name, f.threads)
	if err != nil {
		return err
	}
	f.chosen = true
	return f.replace(backend)
}

// follow prepares for a tick that ended in a status.
func (f *follower) follow(status guidance.Status) error {
	f.fault = nil
	if cause, failed := failureIn(status); failed {
		f.fault = errors.New(cause)
	}
	name := backendName.FindStringSubmatch(status.Backend)
	if f.chosen || f.backend != nil && name[0] == f.following {
		return nil
	}
	f.following = name[0]
	backend, err := f.open(name[1], name[2])
	if err != nil {
		if backend, err = backends.Open("auto", f.threads); err != nil {
			return err
		}
	}
	if backendName.FindString(backend.Name()) != f.following {
		f.inexact(fmt.Sprintf("it was planned on %q, and here on %q", f.following, backend.Name()))
	}
	return f.replace(backend)
}

func (f *follower) open(kind, unit string) (mppi.Backend, error) {
	if kind == "cpu" {
		return cpu.New(cpu.Options{Threads: f.threads, Unit: unit})
	}
	return backends.Open(kind, f.threads)
}

func (f *follower) replace(backend mppi.Backend) error {
	err := f.Close()
	f.backend = backend
	return err
}

func (f *follower) Name() string {
	if f.backend == nil {
		return "none yet"
	}
	return f.backend.Name()
}

func (f *follower) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	if f.fault != nil {
		return f.fault
	}
	return f.backend.Solve(problem, solution)
}

func (f *follower) Close() error {
	if f.backend == nil {
		return nil
	}
	return f.backend.Close()
}
