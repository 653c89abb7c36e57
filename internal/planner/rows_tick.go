package planner

import (
	"slices"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// TickRows are the parameters of the margins, the sampling, the method and the weights.
func TickRows() []params.Row[Config] {
	return slices.Concat(marginRows(), samplingRows(), methodRows(), weightRows())
}

func marginRows() []row {
	growing := func(name, help string, margin func(*Config) *rollout.Margin) []row {
		return []row{
			{Name: name + ".base", Unit: "m", Max: 1000, Field: func(c *Config) any { return &margin(c).Base }, Help: help},
			{Name: name + ".growth", Unit: "m/s", Max: 100, Field: func(c *Config) any { return &margin(c).Growth },
				Help: "Added to that for each second of look-ahead, to allow for the model's error."},
			{Name: name + ".extra", Unit: "m", Max: 1000, Field: func(c *Config) any { return &margin(c).Extra },
				Help: "The most that growth adds."},
		}
	}
	return slices.Concat(
		[]row{{Name: "margins.aircraft_radius", Unit: "m", Max: 1000, Field: func(c *Config) any { return &c.Margins.AircraftRadius },
			Help: "A plan that passes nearer than this to an obstacle counts as a collision."}},
		growing("margins.obstacle", "Kept from obstacles, beyond the aircraft's radius.", func(c *Config) *rollout.Margin { return &c.Margins.Obstacle }),
		[]row{{Name: "margins.gust", Max: 2, Field: func(c *Config) any { return &c.Margins.Gust },
			Help: "The share of the wind speed that is added to `margins.obstacle.growth`; `.extra` grows in proportion."}},
		growing("margins.ground", "Kept inside the terrain band.", func(c *Config) *rollout.Margin { return &c.Margins.Ground }),
	)
}

func samplingRows() []row {
	return []row{
		{Name: "samples", Min: 1, Max: mppi.MaxSamples, Field: func(c *Config) any { return &c.Samples },
			Help: "Plans tried in each tick. A tick's time grows in proportion."},
		{Name: "steps", Min: 1, Max: mppi.MaxSteps, Field: func(c *Config) any { return &c.Steps },
			Help: "Steps of a rollout. The horizon is `steps` times `step`."},
		{Name: "step", Unit: "s", Min: 0.001, Max: 1, Field: func(c *Config) any { return &c.Step },
			Help: "The length of one step."},
		{Name: "knot_spacing", Unit: "s", Min: 0.01, Max: 60, Field: func(c *Config) any { return &c.KnotSpacing },
			Help: "Time between the knots of a command's spline."},
		{Name: "temperature", Min: 1e-6, Max: 1e12, Field: func(c *Config) any { return &c.Temperature },
			Help: "Lower follows the best sample; higher averages more of them."},
		{Name: "spread.airspeed", Unit: "m/s", Max: 100, Field: func(c *Config) any { return &c.Spread.Airspeed },
			Help: "Standard deviation of the coarsest samples' airspeed; with the paper's methods, of each coefficient."},
		{Name: "spread.roll", Unit: "rad", Max: 3, Field: func(c *Config) any { return &c.Spread.Roll },
			Help: "The same for roll."},
		{Name: "spread.pitch", Unit: "rad", Max: 3, Field: func(c *Config) any { return &c.Spread.Pitch },
			Help: "The same for pitch."},
		{Name: "projection.iterations", Max: 1000, Field: func(c *Config) any { return &c.Iterations },
			Help: "ADMM iterations for each sample. With the `spline` method the bounds hold with any number, 0 included."},
		{Name: "projection.penalty", Min: 0.001, Max: 1000, Field: func(c *Config) any { return &c.Penalty },
			Help: "ADMM's penalty."},
	}
}

func methodRows() []row {
	return []row{
		{Name: "method", Field: func(c *Config) any { return (*string)(&c.Paper.Method) },
			Choices: names(paper.Methods),
			Help:    "Only `spline` keeps the limits. The others are [the paper's](paper.md); choose them by `preset`. The rows down to `weights.control` are theirs alone."},
		{Name: "projection.start", Field: func(c *Config) any { return (*string)(&c.Paper.Start) },
			Choices: names(paper.Starts),
			Help:    "Where the paper's projection starts. `direct` takes a network's answer, with no iterations."},
		{Name: "projection.weights", Path: true, Field: func(c *Config) any { return &c.Paper.Weights },
			Help: "A file from `pimppi train`, for a `learned` or `direct` start. With none, the built-in weights are used."},
		{Name: "smoothing.filter", Field: func(c *Config) any { return (*string)(&c.Paper.Smoothing) },
			Choices: names(paper.Smoothings),
			Help:    "Filters the update of a clipped method."},
		{Name: "smoothing.window", Min: 3, Max: paper.MaxSteps, Field: func(c *Config) any { return &c.Paper.Window },
			Help: "Steps that the filter spans."},
		{Name: "penalties.rate", Max: 1e12, Field: func(c *Config) any { return &c.Paper.RatePenalty },
			Help: "A clipped method's cost at each step of a unit of rate outside the limits."},
		{Name: "penalties.acceleration", Max: 1e12, Field: func(c *Config) any { return &c.Paper.AccelerationPenalty },
			Help: "The same for acceleration."},
		{Name: "weights.control", Max: 1e12, Field: func(c *Config) any { return &c.Paper.ControlWeight },
			Help: "The paper's γ, on the control cost."},
	}
}

func names[Name ~string](choices []Name) (texts []string) {
	for _, choice := range choices {
		texts = append(texts, string(choice))
	}
	return texts
}

func weightRows() (rows []row) {
	for _, weight := range cost.Weights {
		rows = append(rows, row{Name: "weights." + weight.Name, Unit: weight.Unit, Max: weight.Max, Help: weight.Help,
			Field: func(c *Config) any { return weight.In(&c.Weights) }})
	}
	return rows
}
