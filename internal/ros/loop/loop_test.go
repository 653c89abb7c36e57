package loop_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pimppi/pimppi/internal/pilot"
	"github.com/pimppi/pimppi/internal/ros/loop"
)

const period = 20 * time.Millisecond

// witness notes what the loop does. Its ticks take 5 ms, but for those that slow lists.
type witness struct {
	slow   map[time.Duration]time.Duration
	events []string
	stamps []time.Time
}

func (w *witness) note(a ...any) { w.events = append(w.events, fmt.Sprint(a...)) }

func (w *witness) Take(now time.Duration, input pilot.Input) error {
	w.note("take ", now)
	if _, bad := input.(pilot.AirData); bad {
		return errors.New("unsound")
	}
	return nil
}

func (w *witness) Tick(now time.Duration) pilot.Output {
	w.note("tick ", now)
	time.Sleep(max(5*time.Millisecond, w.slow[now]))
	return pilot.Output{}
}

func (w *witness) Drop(cause error)      { w.note("count ", cause) }
func (w *witness) Dropped(cause error)   { w.note("report ", cause) }
func (w *witness) Ticked(tick loop.Tick) { w.stamps = append(w.stamps, tick.Stamp) }

func (w *witness) run(t *testing.T, span time.Duration, send func(*loop.Loop)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), span)
		defer cancel()
		ticking := loop.New(w, period)
		go send(ticking)
		ticking.Run(ctx, w)
	})
}

func TestKeepsItsBeatAndDoesNotCatchUp(t *testing.T) {
	w := witness{slow: map[time.Duration]time.Duration{20 * time.Millisecond: 25 * time.Millisecond, 60 * time.Millisecond: 73 * time.Millisecond}}
	w.run(t, 170*time.Millisecond, func(*loop.Loop) {})
	want := []string{"tick 0s", "tick 20ms", "tick 45ms", "tick 60ms", "tick 133ms", "tick 153ms"}
	if !slices.Equal(w.events, want) {
		t.Fatalf("got %q, want %q", w.events, want)
	}
	if span := w.stamps[4].Sub(w.stamps[0]); span != 133*time.Millisecond {
		t.Errorf("the stamps are %v apart, not what the pilot was told", span)
	}
}

func TestInputsKeepTheirOrderAndTimeOfArrival(t *testing.T) {
	var w witness
	w.run(t, 30*time.Millisecond, func(l *loop.Loop) {
		time.Sleep(2 * time.Millisecond) // The first tick is still running.
		l.Put(pilot.Goal{}, nil)
		l.Put(nil, errors.New("wrong frame"))
		time.Sleep(8 * time.Millisecond)
		l.Put(pilot.AirData{}, nil)
	})
	want := []string{"tick 0s", "take 2ms", "count wrong frame", "report wrong frame", "take 10ms", "report unsound", "tick 20ms"}
	if !slices.Equal(w.events, want) {
		t.Errorf("got %q, want %q", w.events, want)
	}
}

func TestAFloodLosesNothing(t *testing.T) {
	const flood = 5000
	var w witness
	w.run(t, 30*time.Millisecond, func(l *loop.Loop) {
		time.Sleep(time.Millisecond)
		for range flood {
			l.Put(pilot.Goal{}, nil)
		}
	})
	if taken := len(w.events) - len(w.stamps); taken != flood || len(w.stamps) != 2 {
		t.Errorf("%d inputs and %d ticks, want %d and 2", taken, len(w.stamps), flood)
	}
}
