package live

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/pilot"
)

// Half of the time after which a bridge on its defaults hands back.
const longestTick = 250 * time.Millisecond

// The parameters, and groups of them, that reach the pilot in flight. Any other is read-only.
var tunable = []string{
	"rate", "seed", "cruise", "hold_radius", "samples", "steps", "step", "knot_spacing", "temperature",
	"limits", "model", "margins", "weights", "timeouts", "spread", "projection.iterations", "projection.penalty",
}

// PlannerTuning passes changes to configure. TickTime says how long planning takes now, or 0 if that is unknown.
func PlannerTuning(configure func(pilot.Config, time.Duration) error, tickTime func() time.Duration) Tuning[params.Settings] {
	return Tuning[params.Settings]{
		Tunable: func(name string) bool {
			group, _, _ := strings.Cut(name, ".")
			return slices.Contains(tunable, name) || slices.Contains(tunable, group)
		},
		Apply: func(old, wanted *params.Settings) error {
			if err := wanted.Pilot.Validate(); err != nil {
				return err
			}
			growth := work(wanted) / work(old)
			if expected := tickTime().Seconds() * growth; growth > 1 && expected > longestTick.Seconds() {
				return fmt.Errorf("a tick would take about %.2g s, too long to keep the setpoints fresh; the limit is %g s, so lower samples or steps",
					expected, longestTick.Seconds())
			}
			return configure(wanted.Pilot, wanted.Period())
		},
	}
}

// work is roughly in proportion to the time of a tick: each sample is rolled out, and its knots are projected.
func work(settings *params.Settings) float64 {
	planner := &settings.Pilot.Planner
	knots := float64(planner.Horizon()) / float64(planner.KnotSpacing)
	return float64(planner.Samples) * (float64(planner.Steps) + knots*float64(planner.Iterations+1)/4)
}
