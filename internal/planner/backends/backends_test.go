package backends

import (
	"math"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/planner/backendtest"
	"github.com/pimppi/pimppi/internal/planner/mppi"
)

func openCPU(t *testing.T) mppi.Backend {
	t.Helper()
	backend, err := Open("cpu", 1)
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { backend.Close() })
	return backend
}

// spoiled changes the solutions of a sound backend.
type spoiled struct {
	mppi.Backend
	spoil func(*mppi.Solution)
}

func (s spoiled) Name() string { return "spoiled" }

func (s spoiled) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	err := s.Backend.Solve(problem, solution)
	s.spoil(solution)
	return err
}

func TestAutoSaysOnceWhatItChose(t *testing.T) {
	t.Setenv(TimeoutVariable, "1m")
	var lines []string
	logged.Clear()
	Log = func(line string) { lines = append(lines, line) }
	defer func() { Log = func(string) {} }()
	for range 2 {
		backend, err := Open("auto", 1)
		if err != nil {
			t.Fatal(err)
		}
		if len(lines) != 1 || !strings.HasPrefix(lines[0], "chose the "+backend.Name()+" backend, since ") {
			t.Errorf("logged %q", lines)
		}
		backend.Close()
	}
}

func TestRefusesABadTimeout(t *testing.T) {
	for _, text := range []string{"20", "-1s", "0s", "2h", "soon"} {
		t.Setenv(TimeoutVariable, text)
		if _, err := Open("auto", 1); err == nil || !strings.Contains(err.Error(), TimeoutVariable) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func TestTheSelfTestFindsEachKindOfError(t *testing.T) {
	sound := openCPU(t)
	if err := selfTest(&mppi.Reference{}, sound); err != nil {
		t.Errorf("the reference fails: %v", err)
	}
	for cause, spoil := range map[string]func(*mppi.Solution){
		"sample 700": func(s *mppi.Solution) { s.Samples[700].Points[1][3] += 0.01 },
		"the mean":   func(s *mppi.Solution) { s.Mean[2][0] += 0.01 },
		"its best":   func(s *mppi.Solution) { s.BestCost *= 0.9 },
		"32 of 1024": func(s *mppi.Solution) {
			for m := range 32 {
				s.Samples[m].Cost *= 1.1
			}
		},
	} {
		if err := selfTest(spoiled{sound, spoil}, sound); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

// The problems start outside the limits, graze things, and end just short of a knot.
func TestTheAuditPassesSoundSolutions(t *testing.T) {
	backend := openCPU(t)
	var checker audit
	for seed := range uint64(300) {
		problem, solution := backendtest.RandomProblem(seed, 33), &mppi.Solution{}
		if err := backend.Solve(problem, solution); err != nil {
			t.Fatal(err)
		}
		if err := checker.check(problem, solution); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestWhatItTakesToLoseTheGPU(t *testing.T) {
	sound, problem := openCPU(t), backendtest.RandomProblem(1, 33)
	want := backendtest.Solve(t, sound, problem)
	// A tick is sound, has a wrong cost, or has a mean that is NaN or far away.
	for script, lost := range map[string]bool{"mm.mm.mm": false, ".mmm": true, ".n": true, "f": true} {
		var step rune
		backend := newFailover(spoiled{sound, func(s *mppi.Solution) {
			switch step {
			case 'm':
				s.BestCost /= 2
			case 'n':
				s.Mean[0][5] = math.NaN()
			case 'f':
				s.Mean[1][5] = 100
			}
		}}, sound)
		for _, step = range script {
			if got := backendtest.Solve(t, backend, problem); got.BestCost != want.BestCost || got.Mean[0][5] != want.Mean[0][5] || got.Mean[1][5] != want.Mean[1][5] {
				t.Errorf("%s: nonsense got through", script)
			}
		}
		if (backend.Name() != "spoiled") != lost {
			t.Errorf("%s ends on %q", script, backend.Name())
		}
	}
}
