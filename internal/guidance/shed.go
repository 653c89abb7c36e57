package guidance

import (
	"fmt"
	"time"
)

// SampleLimit caps the number of samples, for a machine that cannot keep the rate. 0 lifts the cap.
// It is an input like any other, so a replay sheds at the same ticks.
type SampleLimit struct{ Samples int }

func (l SampleLimit) apply(g *Guidance, now time.Duration) error {
	if l.Samples < 0 {
		return fmt.Errorf("a limit of %d samples", l.Samples)
	}
	g.sampleLimit = l.Samples
	return Settings{g.config}.apply(g, now)
}

func (g *Guidance) shedReason() string {
	if wanted := g.config.Planner.Samples; g.sampleLimit > 0 && g.sampleLimit < wanted {
		return fmt.Sprintf("using %d of %d samples, to keep the rate", g.sampleLimit, wanted)
	}
	return ""
}

const (
	fewestSamples = 64 // below this, plans get worse faster than ticks get quicker
	// Shares of the period. Doubling the samples from under the lower must not pass the upper.
	overloaded, underloaded = 0.7, 0.25
	// A tick that is slow now and then was put aside by the system, which fewer samples would not cure.
	slowTicksToShed = 3
	calmToRestore   = 3 * time.Second
)

// Governor decides on sample limits from how long ticks take. The zero value has shed nothing.
type Governor struct {
	limit, slowTicks int
	calm             time.Duration
}

// Observe takes the time of one tick that planned, and returns a new limit when one is due.
func (g *Governor) Observe(took, period time.Duration, wanted int) (limit SampleLimit, changed bool) {
	using := wanted
	if g.limit > 0 {
		using = min(g.limit, wanted)
	}
	switch load := took.Seconds() / period.Seconds(); {
	case load > overloaded:
		if g.slowTicks++; g.slowTicks >= slowTicksToShed && using > fewestSamples {
			// Aim at half the period.
			*g = Governor{limit: max(int(float64(using)/(2*load)), using/4, fewestSamples)}
			return SampleLimit{g.limit}, true
		}
	case load < underloaded && g.limit > 0:
		if g.slowTicks, g.calm = 0, g.calm+period; g.calm >= calmToRestore {
			if *g = (Governor{limit: 2 * using}); g.limit >= wanted {
				g.limit = 0
			}
			return SampleLimit{g.limit}, true
		}
	default:
		g.slowTicks, g.calm = 0, max(g.calm-period, 0)
	}
	return SampleLimit{}, false
}
