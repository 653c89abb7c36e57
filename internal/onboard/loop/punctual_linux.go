package loop

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// PunctualClock is [WallClock] with a timer of the kernel's, which stop frees. Go's own timers ring
// up to a millisecond late, and Go's monitor thread polls all that while.
func PunctualClock() (clock Clock, stop func()) {
	descriptor, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return WallClock(), func() {}
	}
	timer := os.NewFile(uintptr(descriptor), "timer")
	c := &punctualClock{Clock: WallClock(), descriptor: descriptor, rung: make(chan time.Time, 1)}
	go func() {
		var expiries [8]byte
		for {
			if _, err := timer.Read(expiries[:]); err != nil {
				return
			}
			select {
			case c.rung <- time.Time{}:
			default:
			}
		}
	}()
	return c, func() { _ = timer.Close() }
}

type punctualClock struct {
	Clock
	descriptor int
	rung       chan time.Time
}

func (c *punctualClock) alarm(due time.Duration) <-chan time.Time {
	wait := max(due-c.elapsed(), 1) // 0 would turn the timer off
	if unix.TimerfdSettime(c.descriptor, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(wait))}, nil) != nil {
		return c.Clock.alarm(due)
	}
	return c.rung
}
