package planner_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/planner"
	"github.com/pimppi/pimppi/internal/planner/backendtest"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var paperMethods = []paper.Method{paper.Polynomial, paper.Waypoints, paper.Clipped, paper.ClippedPolynomial}

var cruising = rollout.State{Flown: rollout.Command{Airspeed: 16}}

// failing is the reference, until it has a fault.
type failing struct {
	mppi.Reference
	fault *error
}

func (b *failing) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	return errors.Join(b.Reference.Solve(problem, solution), *b.fault)
}

func newPlanner(t *testing.T, config planner.Config, backend mppi.Backend) planner.Controller {
	t.Helper()
	controller, err := planner.New(config, backend)
	if err != nil {
		t.Fatal(err)
	}
	return controller
}

func withMethod(method paper.Method) planner.Config {
	config := planner.DefaultConfig()
	config.Paper.Method, config.Samples, config.Steps, config.Penalty = method, 4, 40, 1
	return config
}

func tick(t *testing.T, controller planner.Controller, world *rollout.World) mppi.Result {
	t.Helper()
	result, err := controller.Tick(200*time.Millisecond, cruising, world)
	if err != nil {
		t.Fatal(err)
	}
	return *result
}

func TestThePapersMethodsPromiseNoPlanAndSeeTheWholeWorld(t *testing.T) {
	for _, method := range paperMethods {
		world := rollout.World{
			Goal: rollout.Vector{North: 500}, Fence: rollout.NewFence(rollout.Zone{Radius: 30}),
			Obstacles: []rollout.Obstacle{{Position: rollout.Vector{North: 900}, Velocity: rollout.Vector{North: -200}, Radius: 50}},
			Terrain:   backendtest.Hills(rollout.Vector{Down: 2}, 400, 20), Band: projection.Range{Min: 30, Max: 60},
		}
		result := tick(t, newPlanner(t, withMethod(method), &mppi.Reference{}), &world)
		if costs := result.Costs; result.Plan != nil || min(costs.Goal, costs.Fence, costs.Obstacles, costs.Terrain) <= 0 {
			t.Errorf("%s: plan %v, costs %+v", method, result.Plan, costs)
		}
	}
}

// Through every change of method that projects, a command goes on from where the last one led.
func TestTheCommandIsTheLastCurvesSecondPoint(t *testing.T) {
	world := rollout.World{Goal: rollout.Vector{East: 300, Down: -50}}
	controller := newPlanner(t, withMethod(paper.Polynomial), &mppi.Reference{})
	last := tick(t, controller, &world)
	if math.Abs(last.Command.Airspeed-16) > 1e-9 {
		t.Errorf("started from %+v", last.Command)
	}
	for _, method := range []paper.Method{paper.Polynomial, paper.Waypoints, paper.Spline, paper.Polynomial} {
		if err := controller.Configure(withMethod(method)); err != nil {
			t.Fatal(err)
		}
		for range 3 {
			next, tolerance := tick(t, controller, &world), 1e-9
			if method == paper.Spline {
				tolerance = 0.15 * 0.2 * 0.2 // A spline bends within the tick.
			}
			if gap := next.Command.Roll - (last.Command.Roll + 0.2*last.Rate.Roll); math.Abs(gap) > tolerance || (next.Plan != nil) != (method == paper.Spline) {
				t.Fatalf("%s: the roll jumped by %g, with plan %v", method, gap, next.Plan)
			}
			last = next
		}
	}
	if last.Command.Roll == 0 {
		t.Error("the roll never moved")
	}
}

func TestThePapersMethodsCoastWhenTheBackendFails(t *testing.T) {
	for _, method := range paperMethods {
		var fault error
		controller := newPlanner(t, withMethod(method), &failing{fault: &fault})
		want := tick(t, controller, &rollout.World{}).Track[1].Flown
		fault = errors.New("lost")
		result, err := controller.Tick(200*time.Millisecond, cruising, &rollout.World{})
		if !errors.Is(err, fault) || math.Abs(result.Command.Roll-want.Roll) > 1e-12 {
			t.Errorf("%s: %v, and %+v for %+v", method, err, result.Command, want)
		}
	}
}

func TestRefusesAMethodThatCannotWork(t *testing.T) {
	for want, change := range map[string]func(*planner.Config){
		`no method "best"`:     func(c *planner.Config) { c.Paper.Method = "best" },
		"takes from 4 to 500":  func(c *planner.Config) { c.Steps = 3 },
		"at least 1 iteration": func(c *planner.Config) { c.Iterations = 0 },
		"needs a network":      func(c *planner.Config) { c.Paper.Start = paper.LearnedStart },
		"has no sample start":  func(c *planner.Config) { c.Paper.Method, c.Paper.Start = paper.Spline, paper.SampleStart },
	} {
		config := withMethod(paper.Polynomial)
		change(&config)
		if _, err := planner.New(config, &mppi.Reference{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := newPlanner(t, planner.DefaultConfig(), &failing{}).Extend(rollout.Extension{}); err == nil {
		t.Error("gave Go code to a backend that may not run it")
	}
}
