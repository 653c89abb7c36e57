package loop_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/loop"
)

const period = 20 * time.Millisecond

// witness notes what the loop does. Its ticks take 5 ms, but for those that slow lists.
type witness struct {
	slow   map[time.Duration]time.Duration
	events []string
	stamps []time.Time

	plans, simulated bool
	clock            *loop.SimClock
}

func (w *witness) note(a ...any) { w.events = append(w.events, fmt.Sprint(a...)) }

func (w *witness) Take(now time.Duration, input guidance.Input) error {
	w.note("take ", now)
	if _, bad := input.(guidance.AirData); bad {
		return errors.New("unsound")
	}
	return nil
}

func (w *witness) Tick(now time.Duration) guidance.Output {
	w.note("tick ", now)
	time.Sleep(max(5*time.Millisecond, w.slow[now]))
	return guidance.Output{HasSetpoint: w.plans}
}

func (w *witness) Drop(cause error)                   { w.note("count ", cause) }
func (w *witness) Dropped(cause error)                { w.note("report ", cause) }
func (w *witness) Limited(limit guidance.SampleLimit) { w.note("limit ", limit.Samples) }
func (w *witness) Ticked(tick loop.Tick)              { w.stamps = append(w.stamps, tick.Stamp) }

func (w *witness) run(t *testing.T, span time.Duration, send func(*loop.Loop)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), span)
		defer cancel()
		clock := loop.WallClock()
		if w.simulated {
			w.clock = loop.NewSimClock()
			clock = w.clock
		}
		ticking := loop.New(w, guidance.DefaultConfig(), period, clock)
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
		t.Errorf("the stamps are %v apart, not what guidance was told", span)
	}
}

func TestInputsKeepTheirOrderAndTimeOfArrival(t *testing.T) {
	var w witness
	w.run(t, 30*time.Millisecond, func(l *loop.Loop) {
		time.Sleep(2 * time.Millisecond) // The first tick is still running.
		l.Put(guidance.Goal{}, nil)
		l.Put(nil, errors.New("wrong frame"))
		time.Sleep(8 * time.Millisecond)
		l.Put(guidance.AirData{}, nil)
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
			l.Put(guidance.Goal{}, nil)
		}
	})
	if taken := len(w.events) - len(w.stamps); taken != flood || len(w.stamps) != 2 {
		t.Errorf("%d inputs and %d ticks, want %d and 2", taken, len(w.stamps), flood)
	}
}

func TestANewPeriodStartsAfterTheNextTick(t *testing.T) {
	var w witness
	w.run(t, 130*time.Millisecond, func(l *loop.Loop) {
		time.Sleep(10 * time.Millisecond)
		if err := l.Configure(guidance.DefaultConfig(), 50*time.Millisecond); err != nil {
			t.Error(err)
		}
	})
	if want := []string{"tick 0s", "take 10ms", "tick 20ms", "tick 70ms", "tick 120ms"}; !slices.Equal(w.events, want) {
		t.Errorf("got %q, want %q", w.events, want)
	}
}

func TestFollowsASimulatedClockThroughPausesAndLoops(t *testing.T) {
	w := witness{simulated: true}
	w.run(t, time.Minute, func(l *loop.Loop) {
		for _, ms := range []float64{5000, 5010, 5019.999, 5019.999, 5019.999, 5040, 9000, 9005, 100, 110, 120} {
			time.Sleep(time.Second)
			w.clock.Set(time.Unix(0, int64(ms*1000)*1000))
			if ms == 5010 {
				l.Put(guidance.Goal{}, nil)
			}
		}
	})
	want := []string{"tick 5s", "take 5.01s", "tick 5.019999s", "tick 5.04s", "tick 9s", "tick 100ms", "tick 120ms"}
	if !slices.Equal(w.events, want) {
		t.Errorf("got %q, want %q", w.events, want)
	}
	if last := w.stamps[len(w.stamps)-1]; !last.Equal(time.Unix(0, 120e6)) {
		t.Errorf("the last stamp is %v, not the clock's time", last)
	}
}

func TestShedsSamplesOnlyInRealTime(t *testing.T) {
	slow := map[time.Duration]time.Duration{0: period, period: period, 2 * period: period, 3 * period: period}
	for simulated, want := range map[bool]bool{false: true, true: false} {
		w := witness{slow: slow, plans: true, simulated: simulated}
		w.run(t, time.Second, func(*loop.Loop) {
			for i := 0; simulated && i < 5; i++ {
				w.clock.Set(time.Unix(0, 0).Add(time.Duration(i) * period))
				time.Sleep(2 * period)
			}
		})
		if shed := slices.Contains(w.events, "limit 512"); shed != want {
			t.Errorf("with simulated = %v: %q", simulated, w.events)
		}
	}
}
