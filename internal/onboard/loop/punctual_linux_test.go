package loop

import (
	"testing"
	"time"
)

func TestThePunctualClockRingsWhenDueAndWhenOverdue(t *testing.T) {
	clock, stop := PunctualClock()
	defer stop()
	if _, has := clock.(*punctualClock); !has {
		t.Fatal("it has no timer of the kernel's")
	}
	for _, wait := range []time.Duration{-time.Second, 0, 20 * time.Millisecond, -1, time.Millisecond} {
		due := clock.elapsed() + wait
		select {
		case <-clock.alarm(due):
		case <-time.After(time.Minute):
			t.Fatalf("no ring for a wait of %v", wait)
		}
		if early := due - clock.elapsed(); early > 0 {
			t.Errorf("a wait of %v ended %v early", wait, early)
		}
	}
}
