package controller

import (
	"time"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Limits bound each command, its rate and its acceleration.
type Limits struct{ Airspeed, Roll, Pitch projection.Bounds }

// Config holds a controller's settings. Start from [DefaultConfig].
type Config struct {
	Samples     int
	Steps       int           // of a rollout
	Step        time.Duration // the horizon is Steps times this
	KnotSpacing time.Duration
	Temperature float64
	Spread      rollout.Command // standard deviation of the coarsest samples' constant mode
	Iterations  int             // of ADMM; with 0, the guard alone projects
	Penalty     float64         // of ADMM
	Seed        uint64

	Limits  Limits
	Model   rollout.Model
	Weights rollout.Weights
	Margins rollout.Margins
}

// DefaultConfig returns the default planner with the paper's limits, for the paper's ideal aircraft.
func DefaultConfig() Config {
	c := mppi.DefaultConfig()
	return Config{
		Samples: c.Samples, Steps: c.Steps, Step: c.Step, KnotSpacing: c.KnotSpacing,
		Temperature: c.Temperature, Spread: c.Spread, Iterations: c.Iterations, Penalty: c.Penalty, Seed: c.Seed,
		Limits: Limits(c.Limits), Model: c.Model, Weights: c.Weights, Margins: c.Margins,
	}
}

// Validate reports the first setting that is out of range, or that contradicts another.
func (c Config) Validate() error {
	internal := c.internal()
	return internal.Validate()
}

func (c Config) internal() mppi.Config {
	return mppi.Config{
		Samples: c.Samples, Steps: c.Steps, Step: c.Step, KnotSpacing: c.KnotSpacing,
		Temperature: c.Temperature, Spread: c.Spread, Iterations: c.Iterations, Penalty: c.Penalty, Seed: c.Seed,
		Limits: mppi.Limits(c.Limits), Model: c.Model, Weights: c.Weights, Margins: c.Margins,
	}
}
