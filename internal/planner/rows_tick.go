package onboard

import (
	"fmt"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/mppi"
)

func samplingRows() []row {
	planner := func(s *Settings) *mppi.Config { return &s.Guidance.Planner.Config }
	return append([]row{
		{Name: "samples", Min: 1, Max: mppi.MaxSamples, Field: func(s *Settings) any { return &planner(s).Samples },
			Help: "Plans tried in each tick. A tick's time grows in proportion."},
		{Name: "steps", Min: 1, Max: mppi.MaxSteps, Field: func(s *Settings) any { return &planner(s).Steps },
			Help: "Steps of a rollout. The horizon is `steps` times `step`."},
		{Name: "step", Unit: "s", Min: 0.001, Max: 1, Field: func(s *Settings) any { return &planner(s).Step },
			Help: "The length of one step."},
		{Name: "knot_spacing", Unit: "s", Min: 0.01, Max: 60, Field: func(s *Settings) any { return &planner(s).KnotSpacing },
			Help: "Time between the knots of a command's spline."},
		{Name: "temperature", Min: 1e-6, Max: 1e12, Field: func(s *Settings) any { return &planner(s).Temperature },
			Help: "Lower follows the best sample; higher averages more of them."},
		{Name: "spread.airspeed", Unit: "m/s", Max: 100, Field: func(s *Settings) any { return &planner(s).Spread.Airspeed },
			Help: "Standard deviation of the coarsest samples' airspeed; with the paper's methods, of each coefficient."},
		{Name: "spread.roll", Unit: "rad", Max: 3, Field: func(s *Settings) any { return &planner(s).Spread.Roll },
			Help: "The same for roll."},
		{Name: "spread.pitch", Unit: "rad", Max: 3, Field: func(s *Settings) any { return &planner(s).Spread.Pitch },
			Help: "The same for pitch."},
		{Name: "projection.iterations", Max: 1000, Field: func(s *Settings) any { return &planner(s).Iterations },
			Help: "ADMM iterations for each sample. With the `spline` method the bounds hold with any number, 0 included."},
		{Name: "projection.penalty", Min: 0.001, Max: 1000, Field: func(s *Settings) any { return &planner(s).Penalty },
			Help: "ADMM's penalty."},
	}, methodRows()...)
}

func checkKnots(s *Settings) *params.Conflict {
	planner := &s.Guidance.Planner
	if closest := planner.Horizon() / (mppi.MaxPoints - 1); planner.KnotSpacing <= closest {
		return &params.Conflict{Names: []string{"knot_spacing", "steps", "step"}, Message: fmt.Sprintf(
			"knot_spacing is %g s, too close for a horizon of %g s; raise it above %.3g, or lower steps or step",
			planner.KnotSpacing.Seconds(), planner.Horizon().Seconds(), closest.Seconds())}
	}
	return checkMethod(s)
}
