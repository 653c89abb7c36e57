package mppi

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Channels is the number of controls. Arrays hold them in the order airspeed, roll, pitch.
const Channels = 3

// ChannelNames are for messages and files.
var ChannelNames = [Channels]string{"airspeed", "roll", "pitch"}

// ByChannel returns a command in channel order.
func ByChannel(c rollout.Command) [Channels]float64 {
	return [Channels]float64{c.Airspeed, c.Roll, c.Pitch}
}

// Limits on the size of a problem, well above real use.
const (
	MaxSamples = 1 << 16
	MaxSteps   = 2000
	MaxPoints  = 512 // control points a channel
)

// The model's domain: it divides by the airspeed, and by the cosines of roll and pitch.
const (
	MinAirspeed = 1.0 // m/s
	MaxAngle    = 1.4 // rad
)

// Limits bound each command, its rate and its acceleration.
type Limits struct{ Airspeed, Roll, Pitch projection.Bounds }

// ByChannel returns the limits in channel order.
func (l Limits) ByChannel() [Channels]projection.Bounds {
	return [Channels]projection.Bounds{l.Airspeed, l.Roll, l.Pitch}
}

// Config holds a controller's settings. Start from DefaultConfig.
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
	angle := func(limit float64) projection.Bounds {
		return projection.Bounds{Value: projection.Symmetric(limit), Rate: projection.Symmetric(0.25), Acceleration: projection.Symmetric(0.15)}
	}
	return Config{
		Samples: 1024, Steps: 100, Step: 200 * time.Millisecond, KnotSpacing: time.Second,
		Temperature: 5, Spread: rollout.Command{Airspeed: 5.4, Roll: 0.4, Pitch: 0.2},
		Iterations: 5, Penalty: 3, Seed: 1,
		Limits: Limits{
			Airspeed: projection.Bounds{Value: projection.Range{Min: 12, Max: 20}, Rate: projection.Symmetric(3), Acceleration: projection.Symmetric(3)},
			Roll:     angle(0.25),
			Pitch:    angle(0.2),
		},
		Model:   rollout.Model{TurnGain: 1, Climb: projection.Symmetric(2)},
		Weights: cost.DefaultWeights(),
		Margins: rollout.Margins{
			AircraftRadius: 5, Gust: 0.2,
			Obstacle: rollout.Margin{Base: 1, Growth: 1.5, Extra: 10},
			Ground:   rollout.Margin{Base: 1, Growth: 1, Extra: 2},
		},
	}
}

// Horizon returns how far a plan looks ahead.
func (c *Config) Horizon() time.Duration { return time.Duration(c.Steps) * c.Step }

// Validate reports the first setting that is out of range, or that contradicts another.
func (c *Config) Validate() error {
	switch {
	case c.Samples < 1 || c.Samples > MaxSamples:
		return fmt.Errorf("samples is %d; it must be from 1 to %d", c.Samples, MaxSamples)
	case c.Steps < 1 || c.Steps > MaxSteps:
		return fmt.Errorf("steps is %d; it must be from 1 to %d", c.Steps, MaxSteps)
	case c.Step < time.Millisecond || c.Step > time.Second:
		return fmt.Errorf("a step is %v; it must be from 1ms to 1s", c.Step)
	case c.KnotSpacing < c.Horizon()/(MaxPoints-1)+1 || c.KnotSpacing > time.Minute:
		return fmt.Errorf("knots are %v apart; a horizon of %v needs them from %v to 1m apart",
			c.KnotSpacing, c.Horizon(), c.Horizon()/(MaxPoints-1)+1)
	case c.Iterations < 0:
		return fmt.Errorf("iterations is %d; it cannot be negative", c.Iterations)
	case !(c.Model.Climb.Min < 0 && c.Model.Climb.Max > 0):
		return fmt.Errorf("the airframe's climb is bound to %g .. %g; level flight, 0, must lie inside", c.Model.Climb.Min, c.Model.Climb.Max)
	}
	m, weights := c.Margins, []float64{}
	for _, weight := range cost.Weights {
		weights = append(weights, *weight.In(&c.Weights))
	}
	return errors.Join(
		c.Limits.Validate(),
		RequireAtLeast(math.SmallestNonzeroFloat32, "the temperature, the penalty and the turn gain must be positive",
			c.Temperature, c.Penalty, c.Model.TurnGain),
		RequireAtLeast(0, "a spread or a lag cannot be negative",
			c.Spread.Airspeed, c.Spread.Roll, c.Spread.Pitch, c.Model.Lag.Airspeed, c.Model.Lag.Roll, c.Model.Lag.Pitch),
		RequireAtLeast(0, "a weight cannot be negative", weights...),
		RequireAtLeast(0, "a margin cannot be negative",
			m.AircraftRadius, m.Gust, m.Obstacle.Base, m.Obstacle.Growth, m.Obstacle.Extra, m.Ground.Base, m.Ground.Growth, m.Ground.Extra),
	)
}

// Validate reports limits that contradict each other, or with which an aircraft could not fly level and turn both ways.
func (l Limits) Validate() error {
	for channel, bounds := range l.ByChannel() {
		name := ChannelNames[channel]
		if err := bounds.Validate(); err != nil {
			return fmt.Errorf("%s limits: %w", name, err)
		}
		value := bounds.Value
		switch {
		case channel == 0 && value.Min < MinAirspeed:
			return fmt.Errorf("airspeed limits: the minimum is %g; a plane needs at least %g m/s", value.Min, MinAirspeed)
		case channel > 0 && (value.Min < -MaxAngle || value.Max > MaxAngle):
			return fmt.Errorf("%s limits: %g .. %g goes past ±%g; angles are radians", name, value.Min, value.Max, MaxAngle)
		case channel > 0 && (value.Min >= 0 || value.Max <= 0):
			return fmt.Errorf("%s limits: %g .. %g must reach to both sides of 0", name, value.Min, value.Max)
		}
	}
	return nil
}

// RequireAtLeast reports the first value that breaks a rule, or that float32 cannot hold.
func RequireAtLeast(least float64, rule string, values ...float64) error {
	for _, value := range values {
		if !(value >= least) || value > math.MaxFloat32 {
			return fmt.Errorf("%s, and must be finite: got %g", rule, value)
		}
	}
	return nil
}
