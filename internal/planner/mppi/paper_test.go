package mppi_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/planner/backendtest"
	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var paperMethods = []mppi.Method{mppi.Polynomial, mppi.Waypoints, mppi.Clipped, mppi.ClippedPolynomial}

func withMethod(method mppi.Method) mppi.Config {
	config := withSamples(4)
	config.Method, config.Steps, config.Penalty = method, 40, 1
	return config
}

func tick(t *testing.T, planner *mppi.Controller, world *rollout.World) mppi.Result {
	t.Helper()
	result, err := planner.Tick(200*time.Millisecond, cruising, world)
	if err != nil {
		t.Fatal(err)
	}
	return *result
}

func TestThePapersMethodsPromiseNoPlanAndPriceTheWholeWorld(t *testing.T) {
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

func TestThePapersCostsAreTheAuthors(t *testing.T) {
	task := cost.Task{
		Paper: true, Start: cruising, Steps: 2, Step: time.Second, Model: mppi.DefaultConfig().Model,
		Weights: rollout.Weights{Obstacle: 100, AboveBand: 1}, Margins: rollout.Margins{AircraftRadius: 5},
		World: rollout.World{
			Obstacles: []rollout.Obstacle{{Position: rollout.Vector{North: 16, East: 6}, Radius: 5}},
			Terrain:   &rollout.Terrain{North: -50, East: -50, Spacing: 100, Rows: 2, Columns: 2, Heights: []float32{-65, -65, -65, -65}},
			Band:      projection.Range{Min: 5, Max: 15},
		},
	}
	track := make([]rollout.State, 3)
	costs := task.Roll([]rollout.Command{{Airspeed: 16}, {Airspeed: 18}, {Airspeed: 20}}, track)
	if track[2].Position.North != 16+18 || math.Abs(costs.Obstacles-100*(10*10-6*6)) > 1e-9 || math.Abs(costs.Terrain-2*50) > 1e-9 {
		t.Errorf("flew to %v, for %+v", track[2].Position, costs)
	}
}

// Through every change of method that projects, a command goes on from where the last one led.
func TestTheCommandIsTheLastCurvesSecondPoint(t *testing.T) {
	world := rollout.World{Goal: rollout.Vector{East: 300, Down: -50}}
	planner := newPlanner(t, withMethod(mppi.Polynomial), &mppi.Reference{})
	last := tick(t, planner, &world)
	if math.Abs(last.Command.Airspeed-16) > 1e-9 {
		t.Errorf("started from %+v", last.Command)
	}
	for _, method := range []mppi.Method{mppi.Polynomial, mppi.Waypoints, mppi.Spline, mppi.Polynomial} {
		if err := planner.Configure(withMethod(method)); err != nil {
			t.Fatal(err)
		}
		for range 3 {
			next, tolerance := tick(t, planner, &world), 1e-9
			if method == mppi.Spline {
				tolerance = 0.15 * 0.2 * 0.2 // A spline bends within the tick.
			}
			if gap := next.Command.Roll - (last.Command.Roll + 0.2*last.Rate.Roll); math.Abs(gap) > tolerance || (next.Plan != nil) != (method == mppi.Spline) {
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
		planner := newPlanner(t, withMethod(method), &tampered{change: func(*mppi.Solution) error { return fault }})
		want := tick(t, planner, &rollout.World{}).Track[1].Flown
		fault = errors.New("lost")
		result, err := planner.Tick(200*time.Millisecond, cruising, &rollout.World{})
		if !errors.Is(err, fault) || math.Abs(result.Command.Roll-want.Roll) > 1e-12 {
			t.Errorf("%s: %v, and %+v for %+v", method, err, result.Command, want)
		}
	}
}

func TestRefusesAMethodThatCannotWork(t *testing.T) {
	for want, change := range map[string]func(*mppi.Config){
		`no method "best"`:     func(c *mppi.Config) { c.Method = "best" },
		"takes from 4 to 500":  func(c *mppi.Config) { c.Steps = 3 },
		"at least 1 iteration": func(c *mppi.Config) { c.Iterations = 0 },
		"needs a network":      func(c *mppi.Config) { c.Paper.Start = mppi.LearnedStart },
		"has no sample start":  func(c *mppi.Config) { c.Method, c.Paper.Start = mppi.Spline, mppi.SampleStart },
	} {
		config := withMethod(mppi.Polynomial)
		change(&config)
		if _, err := mppi.New(config, &mppi.Reference{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := newPlanner(t, withSamples(1), &tampered{}).Extend(rollout.Extension{}); err == nil {
		t.Error("gave Go code to a backend that may not run it")
	}
}
