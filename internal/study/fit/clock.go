package fit

import "time"

// bootClock dates a telemetry log's frames by the autopilot's clock, since their arrival is smeared by the radio.
type bootClock struct {
	started bool
	now     float64       // s since the first stamp
	boot    time.Duration // the newest stamp
	arrival time.Duration // of that stamp
	waiting []undated
}

// undated is a frame that carries no time. It was sent between the stamped ones round it.
type undated struct {
	arrival time.Duration
	take    func(time float64)
}

// later has take called once the frame can be dated.
func (c *bootClock) later(arrival time.Duration, take func(time float64)) {
	const most = 1000 // So long a run has no stamp near enough.
	if c.started && len(c.waiting) < most {
		c.waiting = append(c.waiting, undated{arrival, take})
	}
}

// date returns the time of a stamp that need not be the newest.
func (c *bootClock) date(boot time.Duration) float64 { return c.now + (boot - c.boot).Seconds() }

// stamp moves the clock on, and returns the stamp's time. A reboot or a long silence becomes a short break.
func (c *bootClock) stamp(arrival, boot time.Duration) float64 {
	const longestStep, pause = 10 * time.Second, 10.0
	step := boot - c.boot
	switch {
	case !c.started:
		c.started = true
	case step.Abs() > longestStep:
		c.now += pause
	case step < 0:
		return c.date(boot)
	default:
		for _, frame := range c.waiting {
			share := 0.0
			if arrival > c.arrival {
				share = min(max(float64(frame.arrival-c.arrival)/float64(arrival-c.arrival), 0), 1)
			}
			frame.take(c.now + share*step.Seconds())
		}
		c.now += step.Seconds()
	}
	c.boot, c.arrival, c.waiting = boot, arrival, c.waiting[:0]
	return c.now
}
