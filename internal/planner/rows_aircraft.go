package planner

import (
	"slices"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
)

type row = params.Row[Config]

// leastLimit keeps a limit off zero, where a command could move one way and never come back.
const leastLimit = 0.001

// LimitRows are the parameters of the bounds on the commands.
func LimitRows() []params.Row[Config] {
	airspeed := func(c *Config) *projection.Bounds { return &c.Limits.Airspeed }
	roll := func(c *Config) *projection.Bounds { return &c.Limits.Roll }
	pitch := func(c *Config) *projection.Bounds { return &c.Limits.Pitch }
	return slices.Concat(
		[]row{
			{Name: "limits.airspeed.min", Unit: "m/s", Min: mppi.MinAirspeed, Max: 200, Field: func(c *Config) any { return &airspeed(c).Value.Min },
				Help: "The lowest true airspeed to command. Keep it well above the stall in a full bank, or leave it to `airframe.stall_speed`."},
			{Name: "limits.airspeed.max", Unit: "m/s", Min: mppi.MinAirspeed, Max: 200, Field: func(c *Config) any { return &airspeed(c).Value.Max },
				Help: "The highest true airspeed to command."},
		},
		derivativeRows("airspeed", "m/s²", "m/s³", 100, airspeed),
		mirroredRows("limits.roll", "rad", mppi.MaxAngle, "The steepest bank to the right.", "The same to the left.",
			func(c *Config) *projection.Range { return &roll(c).Value }),
		derivativeRows("roll", "rad/s", "rad/s²", 8, roll),
		[]row{
			{Name: "limits.pitch.max", Unit: "rad", Min: leastLimit, Max: mppi.MaxAngle, Field: func(c *Config) any { return &pitch(c).Value.Max },
				Help: "The steepest climb. Pitch is the flight-path angle, not the fuselage's attitude."},
			{Name: "limits.pitch.min", Unit: "rad", Min: -mppi.MaxAngle, Max: -leastLimit, Field: func(c *Config) any { return &pitch(c).Value.Min },
				Help: "The steepest descent."},
		},
		derivativeRows("pitch", "rad/s", "rad/s²", 8, pitch),
	)
}

func derivativeRows(channel, rateUnit, accelerationUnit string, most float64, bounds func(*Config) *projection.Bounds) []row {
	return slices.Concat(
		mirroredRows("limits."+channel+".rate", rateUnit, most, "How fast the "+channel+" command may rise.", "How fast it may fall.",
			func(c *Config) *projection.Range { return &bounds(c).Rate }),
		mirroredRows("limits."+channel+".acceleration", accelerationUnit, most, "How fast that rate may rise.", "How fast it may fall.",
			func(c *Config) *projection.Range { return &bounds(c).Acceleration }),
	)
}

// mirroredRows are the two ends of a range. Package onboard derives the lower from the upper.
func mirroredRows(name, unit string, most float64, maxHelp, minHelp string, field func(*Config) *projection.Range) []row {
	return []row{
		{Name: name + ".max", Unit: unit, Min: leastLimit, Max: most, Field: func(c *Config) any { return &field(c).Max }, Help: maxHelp},
		{Name: name + ".min", Unit: unit, Min: -most, Max: -leastLimit, Field: func(c *Config) any { return &field(c).Min },
			Help: minHelp + " Unless set, minus the maximum."},
	}
}

// ModelRows are the parameters of the aircraft's response.
func ModelRows() []params.Row[Config] {
	return []row{
		{Name: "model.lag.airspeed", Unit: "s", Max: 20, Field: func(c *Config) any { return &c.Model.Lag.Airspeed },
			Help: "Time constant with which the airspeed follows its command."},
		{Name: "model.lag.roll", Unit: "s", Max: 20, Field: func(c *Config) any { return &c.Model.Lag.Roll },
			Help: "The same for roll."},
		{Name: "model.lag.pitch", Unit: "s", Max: 20, Field: func(c *Config) any { return &c.Model.Lag.Pitch },
			Help: "The same for the flight-path angle."},
		{Name: "model.turn_gain", Min: 0.1, Max: 2, Field: func(c *Config) any { return &c.Model.TurnGain },
			Help: "The aircraft's turn rate as a share of a coordinated turn's."},
		{Name: "model.climb.max", Min: leastLimit, Max: 20, Field: func(c *Config) any { return &c.Model.Climb.Max },
			Help: "The most `sin(pitch) + airspeed'/g` that full thrust gives: spare thrust over weight."},
		{Name: "model.climb.min", Min: -20, Max: -leastLimit, Field: func(c *Config) any { return &c.Model.Climb.Min },
			Help: "The least, with the motor idle: minus drag over weight."},
	}
}
