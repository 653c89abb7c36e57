package mppi_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// tampered is the reference with its answer changed.
type tampered struct {
	mppi.Reference
	change func(*mppi.Solution) error
}

func (b *tampered) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	return errors.Join(b.Reference.Solve(problem, solution), b.change(solution))
}

func newPlanner(t rapid.TB, config mppi.Config, backend mppi.Backend) *mppi.Controller {
	planner, err := mppi.New(config, &mppi.Spline{}, backend)
	if err != nil {
		t.Fatal(err)
	}
	return planner
}

func withSamples(samples int) mppi.Config {
	config := mppi.DefaultConfig()
	config.Samples = samples
	return config
}

var cruising = rollout.State{Flown: rollout.Command{Airspeed: 16}}

func TestCommandsKeepRandomLimitsWhateverTheBackendDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		around := func(most float64) projection.Range {
			return projection.Range{Min: -rapid.Float64Range(0.02, most).Draw(t, "down"), Max: rapid.Float64Range(0.02, most).Draw(t, "up")}
		}
		config := withSamples(3)
		config.Steps = 30
		config.Limits = mppi.Limits{
			Airspeed: projection.Bounds{Value: projection.Range{Min: 16 + around(8).Min, Max: 16 + around(8).Max}, Rate: around(5), Acceleration: around(5)},
			Roll:     projection.Bounds{Value: around(1), Rate: around(1), Acceleration: around(1)},
			Pitch:    projection.Bounds{Value: around(0.5), Rate: around(1), Acceleration: around(1)},
		}
		planner := newPlanner(t, config, &tampered{change: func(solution *mppi.Solution) error {
			switch rapid.IntRange(0, 5).Draw(t, "fault") {
			case 0:
				return errors.New("lost")
			case 1:
				solution.Mean[1][0] = math.NaN()
			case 2:
				solution.Best[0] = nil
			case 3:
				solution.Mean[0][0], solution.Mean[2][1], solution.BestCost = 1e30, -1e30, 1e30
			}
			return nil
		}})
		world := rollout.World{Goal: rollout.Vector{North: -200, East: 300, Down: -80}}
		last, lastRate, lastTick := mppi.ByChannel(cruising.Flown), [3]float64{}, 0.0
		if _, err := planner.Tick(0, cruising, &world); err != nil {
			t.Log(err)
		}
		for range 15 {
			tick := time.Duration(rapid.Int64Range(1e7, 6e8).Draw(t, "tick"))
			result, _ := planner.Tick(tick, cruising, &world)
			for channel, value := range mppi.ByChannel(result.Command) {
				bounds, rate := config.Limits.ByChannel()[channel], (value-last[channel])/tick.Seconds()
				acceleration := (rate - lastRate[channel]) / ((tick.Seconds() + lastTick) / 2)
				if excess := max(bounds.Value.Excess(value), bounds.Rate.Excess(rate), bounds.Acceleration.Excess(acceleration)); !(excess <= 1e-9) {
					t.Fatalf("channel %d is %g past a bound", channel, excess)
				}
				last[channel], lastRate[channel] = value, rate
			}
			lastTick = tick.Seconds()
		}
	})
}

func TestAMeanThatHitsIsReplacedByTheBestSample(t *testing.T) {
	straight := &tampered{change: func(solution *mppi.Solution) error {
		clear(solution.Mean[1])
		clear(solution.Mean[2])
		return nil
	}}
	world := rollout.World{Goal: rollout.Vector{North: 600}, Obstacles: []rollout.Obstacle{{Position: rollout.Vector{North: 200}, Radius: 30}}}
	result, err := newPlanner(t, withSamples(128), straight).Tick(0, cruising, &world)
	if err != nil || result.ObstacleClearance < 5 {
		t.Fatalf("clearance %g, error %v", result.ObstacleClearance, err)
	}
}

func TestRestartTakesOverFromTheAircraft(t *testing.T) {
	planner, world := newPlanner(t, withSamples(16), &mppi.Reference{}), rollout.World{Goal: rollout.Vector{East: -500}}
	for range 5 {
		if _, err := planner.Tick(200*time.Millisecond, cruising, &world); err != nil {
			t.Fatal(err)
		}
	}
	planner.Restart()
	banked := rollout.State{Flown: rollout.Command{Airspeed: 23, Roll: 0.6, Pitch: 0.1}}
	result, err := planner.Tick(200*time.Millisecond, banked, &world)
	if err != nil || result.Command != banked.Flown || result.Rate != (rollout.Command{}) {
		t.Fatalf("command %+v at rate %+v, error %v", result.Command, result.Rate, err)
	}
}

func TestUnusableInputsAreRefused(t *testing.T) {
	planner, nan := newPlanner(t, withSamples(1), &mppi.Reference{}), math.NaN()
	for cause, c := range map[string]struct {
		elapsed time.Duration
		state   rollout.State
		world   rollout.World
	}{
		"time went back": {elapsed: -1},
		"state":          {state: rollout.State{Yaw: nan}},
		"goal":           {world: rollout.World{Goal: rollout.Vector{Down: nan}}},
		"obstacle 0":     {world: rollout.World{Obstacles: []rollout.Obstacle{{Radius: -1}}}},
		"band":           {world: rollout.World{Terrain: &rollout.Terrain{}}},
		"posts":          {world: rollout.World{Terrain: &rollout.Terrain{}, Band: projection.Range{Max: 1}}},
	} {
		if result, err := planner.Tick(c.elapsed, c.state, &c.world); result != nil || err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v", cause, err)
		}
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for cause, spoil := range map[string]func(*mppi.Config){
		"samples is 0":       func(c *mppi.Config) { c.Samples = 0 },
		"knots are":          func(c *mppi.Config) { c.KnotSpacing = time.Millisecond },
		"above the maximum":  func(c *mppi.Config) { c.Limits.Airspeed.Value.Min = 30 },
		"angles are radians": func(c *mppi.Config) { c.Limits.Roll.Value.Max = 30 },
		"both sides of 0":    func(c *mppi.Config) { c.Limits.Pitch.Value.Min = 0.1 },
		"go both ways":       func(c *mppi.Config) { c.Limits.Pitch.Rate.Max = 0 },
		"temperature":        func(c *mppi.Config) { c.Temperature = math.NaN() },
		"weight":             func(c *mppi.Config) { c.Weights.Obstacle = -1 },
	} {
		config := mppi.DefaultConfig()
		spoil(&config)
		if _, err := mppi.New(config, &mppi.Spline{}, &mppi.Reference{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v", cause, err)
		}
	}
}
