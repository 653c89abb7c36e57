package onboard

import (
	"fmt"
	"slices"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
)

// leastLimit keeps a limit off zero, where a command could move one way and never come back.
const leastLimit = 0.001

func limitRows() []row {
	limits := func(s *Settings) *mppi.Limits { return &s.Guidance.Planner.Limits }
	airspeed := func(s *Settings) *projection.Bounds { return &limits(s).Airspeed }
	roll := func(s *Settings) *projection.Bounds { return &limits(s).Roll }
	pitch := func(s *Settings) *projection.Bounds { return &limits(s).Pitch }
	return slices.Concat(
		[]row{
			{Name: "limits.airspeed.min", Unit: "m/s", Min: mppi.MinAirspeed, Max: 200, Field: func(s *Settings) any { return &airspeed(s).Value.Min },
				Help: "The lowest true airspeed to command. Keep it well above the stall in a full bank."},
			{Name: "limits.airspeed.max", Unit: "m/s", Min: mppi.MinAirspeed, Max: 200, Field: func(s *Settings) any { return &airspeed(s).Value.Max },
				Help: "The highest true airspeed to command."},
		},
		derivativeRows("airspeed", "m/s²", "m/s³", 100, airspeed),
		mirroredRows("limits.roll", "rad", mppi.MaxAngle, "The steepest bank to the right.", "The same to the left.",
			func(s *Settings) *projection.Range { return &roll(s).Value }),
		derivativeRows("roll", "rad/s", "rad/s²", 8, roll),
		[]row{
			{Name: "limits.pitch.max", Unit: "rad", Min: leastLimit, Max: mppi.MaxAngle, Field: func(s *Settings) any { return &pitch(s).Value.Max },
				Help: "The steepest climb. Pitch is the flight-path angle, not the fuselage's attitude."},
			{Name: "limits.pitch.min", Unit: "rad", Min: -mppi.MaxAngle, Max: -leastLimit, Field: func(s *Settings) any { return &pitch(s).Value.Min },
				Help: "The steepest descent."},
		},
		derivativeRows("pitch", "rad/s", "rad/s²", 8, pitch),
	)
}

func derivativeRows(channel, rateUnit, accelerationUnit string, most float64, bounds func(*Settings) *projection.Bounds) []row {
	return slices.Concat(
		mirroredRows("limits."+channel+".rate", rateUnit, most, "How fast the "+channel+" command may rise.", "How fast it may fall.",
			func(s *Settings) *projection.Range { return &bounds(s).Rate }),
		mirroredRows("limits."+channel+".acceleration", accelerationUnit, most, "How fast that rate may rise.", "How fast it may fall.",
			func(s *Settings) *projection.Range { return &bounds(s).Acceleration }),
	)
}

// mirroredRows are the two ends of a range that is listed in mirrorLimits.
func mirroredRows(name, unit string, most float64, maxHelp, minHelp string, field func(*Settings) *projection.Range) []row {
	return []row{
		{Name: name + ".max", Unit: unit, Min: leastLimit, Max: most, Field: func(s *Settings) any { return &field(s).Max }, Help: maxHelp},
		{Name: name + ".min", Unit: unit, Min: -most, Max: -leastLimit, Field: func(s *Settings) any { return &field(s).Min },
			Help: minHelp + " Unless set, minus the maximum."},
	}
}

// mirrorLimits makes sure that whoever lowers limits.roll.max does not keep the old bank to the left.
func mirrorLimits(values *Values) {
	limits := values.Settings.Guidance.Planner.Limits
	values.Default("limits.roll.min", -limits.Roll.Value.Max)
	for channel, bounds := range map[string]projection.Bounds{"airspeed": limits.Airspeed, "roll": limits.Roll, "pitch": limits.Pitch} {
		values.Default("limits."+channel+".rate.min", -bounds.Rate.Max)
		values.Default("limits."+channel+".acceleration.min", -bounds.Acceleration.Max)
	}
}

func checkAirspeeds(s *Settings) *params.Conflict {
	if speeds := s.Guidance.Planner.Limits.Airspeed.Value; speeds.Min > speeds.Max {
		return &params.Conflict{Names: []string{"limits.airspeed.min", "limits.airspeed.max"}, Message: fmt.Sprintf(
			"limits.airspeed.min, %g, is above limits.airspeed.max, %g; lower the one or raise the other", speeds.Min, speeds.Max)}
	}
	return nil
}
