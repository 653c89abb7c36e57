package loop

import (
	"sync/atomic"
	"time"
)

// The wall clock is followed once it has been set by more than this.
const clockStep = 100 * time.Millisecond

// Clock is ROS's time: the computer's, or a simulator's.
type Clock interface {
	// Now is for comparing with the stamps of messages. Any goroutine may call it.
	Now() time.Time

	// elapsed is guidance's time. Any goroutine may call it.
	elapsed() time.Duration
	// stamp converts what elapsed has just returned.
	stamp(elapsed time.Duration) time.Time
	// alarm rings once elapsed has reached due, or sooner.
	alarm(due time.Duration) <-chan time.Time
}

// WallClock returns the computer's clock. Setting that clock moves the stamps, but not guidance's time.
func WallClock() Clock {
	start := time.Now()
	return &wallClock{start: start, epoch: start.Round(0)}
}

type wallClock struct {
	start time.Time
	epoch time.Time // the start by the wall alone, without its monotonic reading
}

func (c *wallClock) Now() time.Time         { return time.Now() }
func (c *wallClock) elapsed() time.Duration { return time.Since(c.start) }

func (c *wallClock) stamp(elapsed time.Duration) time.Time {
	now := time.Now()
	if drift := now.Round(0).Sub(c.epoch.Add(now.Sub(c.start))); drift.Abs() > clockStep {
		c.epoch = c.epoch.Add(drift)
	}
	return c.epoch.Add(elapsed)
}

func (c *wallClock) alarm(due time.Duration) <-chan time.Time { return time.After(due - c.elapsed()) }

// SimClock moves only when it is set, and may stand still or step back. Nothing ticks before the first setting.
type SimClock struct {
	nanoseconds atomic.Int64
	moved       chan time.Time
}

// NewSimClock returns a clock that stands at 0.
func NewSimClock() *SimClock { return &SimClock{moved: make(chan time.Time, 1)} }

// Set never waits. A loop that is slower than the clock sees only the newest time.
func (c *SimClock) Set(now time.Time) {
	c.nanoseconds.Store(now.UnixNano())
	select {
	case c.moved <- now:
	default:
	}
}

// Now implements [Clock].
func (c *SimClock) Now() time.Time { return c.stamp(c.elapsed()) }

func (c *SimClock) elapsed() time.Duration                { return time.Duration(c.nanoseconds.Load()) }
func (c *SimClock) stamp(elapsed time.Duration) time.Time { return time.Unix(0, int64(elapsed)) }
func (c *SimClock) alarm(time.Duration) <-chan time.Time  { return c.moved }
