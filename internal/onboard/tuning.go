package onboard

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/live"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/planner"
)

// A setpoint is stamped as its tick begins, and must last until the next tick ends. A bridge on its defaults hands back after 0.5 s.
const (
	oldestSetpoint = 400 * time.Millisecond
	longestTick    = 150 * time.Millisecond
	// Up to this period, no tick within the limit lets a setpoint grow too old.
	safePeriod = oldestSetpoint - longestTick
	// Of the odometry's time-out. A tick that takes every core may keep odometry from being received.
	odometryShare = 0.3
)

// The parameters, and groups of them, that reach guidance in flight. Any other is read-only.
var tunable = []string{
	"rate", "seed", "cruise", "loiter_radius", "hold_radius", "floor_above_home", "samples", "steps", "step", "knot_spacing", "temperature",
	"limits", "model", "margins", "weights", "timeouts", "traffic", "spread", "projection.iterations", "projection.penalty",
}

// Ticker is the part of a [loop.Loop] that takes changes.
type Ticker interface {
	Forecast(planner.Config) (loop.Forecast, error)
	Configure(guidance.Config, time.Duration) error
}

// Tuning passes to a ticker the changes that it can keep up with. The node started at firstPeriod.
func Tuning(ticks Ticker, firstPeriod time.Duration) live.Tuning[Settings] {
	return live.Tuning[Settings]{
		Tunable: func(name string) bool {
			group, _, _ := strings.Cut(name, ".")
			return slices.Contains(tunable, name) || slices.Contains(tunable, group)
		},
		Apply: func(old, wanted *Settings) error {
			if err := wanted.Guidance.Validate(); err != nil {
				return err
			}
			forecast, err := ticks.Forecast(wanted.Guidance.Planner)
			if err != nil {
				return err
			}
			if err := checkPace(old, wanted, forecast, firstPeriod); err != nil {
				return err
			}
			return ticks.Configure(wanted.Guidance, wanted.Period())
		},
	}
}

// checkPace passes whatever makes nothing worse, so that an overloaded node can always be relieved.
func checkPace(old, wanted *Settings, forecast loop.Forecast, firstPeriod time.Duration) error {
	from, to := &old.Guidance, &wanted.Guidance
	slower := loop.Slower(&from.Planner, &to.Planner)
	// Shed samples return only as measured ticks leave time for them. But who asks for more means to have them.
	tick := forecast.Next
	if to.Planner.Samples > from.Planner.Samples {
		tick = forecast.Full
	}
	if slower && tick > longestTick {
		return fmt.Errorf("a tick would take up to %.3g s, too long to keep the setpoints fresh; the limit is %g s, "+
			"so lower samples, steps or projection.iterations, or raise knot_spacing", tick.Seconds(), longestTick.Seconds())
	}
	if least := tick.Seconds() / odometryShare; (slower || to.OdometryTimeout < from.OdometryTimeout) && to.OdometryTimeout.Seconds() < least {
		return fmt.Errorf("a tick would take up to %.3g s, too long to keep the odometry fresh; "+
			"keep timeouts.odometry above %.3g s, or lower samples or steps", tick.Seconds(), least)
	}
	// A node that was started at a slow rate has a bridge that was set for it. A long period lets shed samples return.
	period := wanted.Period()
	if age := period + forecast.Full; (slower || period > old.Period()) && period > max(safePeriod, firstPeriod) && age > oldestSetpoint {
		return fmt.Errorf("at a rate of %g Hz a setpoint would have to last %.3g s; the limit is %g s, so keep rate at %g or more, "+
			"or set it at the start, with a longer setpoint_timeout for the bridge", wanted.Rate, age.Seconds(), oldestSetpoint.Seconds(), 1/safePeriod.Seconds())
	}
	return nil
}
