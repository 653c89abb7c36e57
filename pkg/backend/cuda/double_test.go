//go:build cuda

package cuda_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/planner/backendtest"
	"github.com/pimppi/pimppi/internal/planner/gputest"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/backend/cuda"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestATickSendsOnlyWhatChanged(t *testing.T) {
	gputest.Arrange(t, gputest.None, 0)
	backend, problem := open(t), backendtest.RandomProblem(0, 33)
	world := &problem.Task.World
	newHills := func() {
		world.Terrain = backendtest.Hills(problem.Task.Start.Position.Add(rollout.Vector{Down: 30}), 900, 20)
	}
	calls := func() []string {
		gputest.Arrange(t, gputest.None, 0)
		if err := backend.Solve(problem, &mppi.Solution{}); err != nil {
			t.Fatal(err)
		}
		return gputest.Calls()
	}
	world.Band = projection.Range{Min: 5, Max: 40}
	newHills()
	calls()

	steady := []string{"cuMemcpyHtoD", "cuLaunchKernel", "cuLaunchKernel", "cuLaunchKernel", "cuMemcpyDtoH"}
	world.Obstacles = append(world.Obstacles, make([]rollout.Obstacle, 500)...)
	if got := calls(); !slices.Equal(got, steady) {
		t.Errorf("a tick with more obstacles made the calls %v", got)
	}
	newHills()
	if got := calls(); !slices.Equal(got, append([]string{"cuMemcpyHtoD"}, steady...)) {
		t.Errorf("a tick with new terrain made the calls %v", got)
	}
}

func TestAFailureIsFinalButABadProblemIsNot(t *testing.T) {
	gputest.Arrange(t, gputest.None, 0)
	backend, sound, unsound := open(t), backendtest.RandomProblem(0, 1), backendtest.RandomProblem(0, 1)
	unsound.Task.World.Terrain = &rollout.Terrain{Rows: 100, Columns: 100, Spacing: 1, Heights: make([]float32, 4)}
	if err := backend.Solve(unsound, &mppi.Solution{}); err == nil {
		t.Error("took a grid that is smaller than it says")
	}
	backendtest.Solve(t, backend, sound)

	gputest.Arrange(t, gputest.Fail, 1)
	for range 2 {
		if err := backend.Solve(sound, &mppi.Solution{}); err == nil || !strings.Contains(err.Error(), "launching project_samples") {
			t.Errorf("a failed launch gave %v", err)
		}
	}
	if err := backend.Close(); err != nil || backend.Solve(sound, &mppi.Solution{}) == nil {
		t.Errorf("solved after Close, which gave %v", err)
	}
	if got := gputest.Calls(); !slices.Equal(got, []string{"cuMemcpyHtoD", "cuLaunchKernel", "cuCtxDestroy"}) {
		t.Errorf("the calls were %v", got)
	}
}

func TestRefusesANegativeTimeout(t *testing.T) {
	if _, err := cuda.New(cuda.Options{Timeout: -1}); err == nil || !strings.Contains(err.Error(), "time-out") {
		t.Error(err)
	}
}
