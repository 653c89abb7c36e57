package params

import "github.com/pimppi/pimppi/pkg/rollout"

func weightRows() []row {
	weight := func(name, per string, field func(*rollout.Weights) *float64) row {
		return row{Name: "weights." + name, Max: 1e12, Help: "Cost at each step of " + per + ".",
			Field: func(s *Settings) any { return field(&s.Pilot.Planner.Weights) }}
	}
	return []row{
		weight("goal", "a squared metre from the tightest circle round the goal", func(w *rollout.Weights) *float64 { return &w.Goal }),
		weight("pitch", "a squared radian of pitch", func(w *rollout.Weights) *float64 { return &w.Pitch }),
		weight("pitch_rate", "a squared radian a second of pitch rate", func(w *rollout.Weights) *float64 { return &w.PitchRate }),
		weight("climb", "a unit of climb outside `model.climb`", func(w *rollout.Weights) *float64 { return &w.Climb }),
		weight("obstacle", "a metre inside an obstacle's margin", func(w *rollout.Weights) *float64 { return &w.Obstacle }),
		weight("above_band", "a metre above the terrain band", func(w *rollout.Weights) *float64 { return &w.AboveBand }),
		weight("below_band", "a metre inside the margin above the band's floor", func(w *rollout.Weights) *float64 { return &w.BelowBand }),
		weight("fence", "a metre inside the margin to the fence", func(w *rollout.Weights) *float64 { return &w.Fence }),
		weight("collision", "a metre past any of those margins", func(w *rollout.Weights) *float64 { return &w.Collision }),
		{Name: "weights.way_out", Max: 1e12, Field: func(s *Settings) any { return &s.Pilot.Planner.Weights.WayOut },
			Help: "Cost of a metre by which the circle at the end of a plan is blocked; 0 asks for no such circle."},
		{Name: "weights.wind_calming", Unit: "s²/m²", Max: 100, Field: func(s *Settings) any { return &s.Pilot.Planner.Weights.WindCalming },
			Help: "The two pitch weights are multiplied by 1 plus this times the squared wind, up to 32, against porpoising."},
	}
}
