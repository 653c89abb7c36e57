// Package loop runs guidance in real time: inputs come in through a queue, and ticks go out on a
// deadline. It knows nothing of ROS, and everything that guidance is ever told passes through it.
package loop

import (
	"context"
	"errors"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/planner"
)

const queueLength = 256

// Tick is guidance's output, with its timing.
type Tick struct {
	guidance.Output
	// Stamp is on ROS's clock. Two stamps differ by just the time that guidance saw pass, so that
	// differences of the commands keep their bounds to the last digit.
	Stamp  time.Time
	Took   time.Duration // in real time
	Period time.Duration
}

// Outputs receives the results, on the loop's goroutine.
type Outputs interface {
	Ticked(Tick)
	Dropped(cause error)
	Limited(guidance.SampleLimit)
}

// Loop is made by New, and run once.
type Loop struct {
	driver   guidance.Driver
	period   time.Duration
	planner  planner.Config // as the user wants it
	limit    guidance.SampleLimit
	meter    meter
	governor guidance.Governor
	clock    Clock
	orders   []func(guidance.Status, error) // that wait for the next tick
	queue    chan func(Outputs)
	done     chan struct{}
}

// New returns a loop that will tick guidance of this configuration once a period of a clock.
func New(driver guidance.Driver, config guidance.Config, period time.Duration, clock Clock) *Loop {
	return &Loop{
		driver: driver, period: period, planner: config.Planner, clock: clock,
		queue: make(chan func(Outputs), queueLength), done: make(chan struct{}),
	}
}

// Put queues an input or, if refusal is not nil, the cause for which a message gave none. Any goroutine
// may call it. It waits while the queue is full, so that a flood on one topic cannot cost a goal.
func (l *Loop) Put(input guidance.Input, refusal error) {
	at := l.clock.elapsed()
	l.enqueue(func(outputs Outputs) {
		if refusal != nil {
			l.driver.Drop(refusal)
		} else {
			refusal = l.driver.Take(at, input)
		}
		if refusal != nil {
			outputs.Dropped(refusal)
		}
	})
}

// Order queues an input, and calls answer on the loop's goroutine: with guidance's refusal, or with the status of the next tick.
func (l *Loop) Order(input guidance.Input, answer func(guidance.Status, error)) {
	at := l.clock.elapsed()
	l.enqueue(func(Outputs) {
		if err := l.driver.Take(at, input); err != nil {
			answer(guidance.Status{}, err)
		} else {
			l.orders = append(l.orders, answer)
		}
	})
}

// Configure changes guidance's settings and the period between two ticks, and waits for guidance's
// answer. After an error nothing has changed.
func (l *Loop) Configure(config guidance.Config, period time.Duration) error {
	return l.await(func(outputs Outputs) error {
		now := l.clock.elapsed()
		if err := l.driver.Take(now, guidance.Settings{Config: config}); err != nil {
			return err
		}
		slower := Slower(&l.planner, &config.Planner)
		if l.period, l.planner = period, config.Planner; slower {
			l.shedAhead(now, outputs)
		}
		return nil
	})
}

// Forecast says how long ticks would take with other settings. Like Configure, it waits for the loop.
func (l *Loop) Forecast(planner planner.Config) (forecast Forecast, err error) {
	err = l.await(func(Outputs) error {
		forecast = Forecast{Next: l.meter.expect(l.limited(planner)), Full: l.meter.expect(planner)}
		return nil
	})
	return forecast, err
}

// await does something between two ticks.
func (l *Loop) await(do func(Outputs) error) error {
	answer := make(chan error, 1)
	l.enqueue(func(outputs Outputs) { answer <- do(outputs) })
	select {
	case err := <-answer:
		return err
	case <-l.done:
		return errors.New("the node is stopping")
	}
}

func (l *Loop) enqueue(event func(Outputs)) {
	select {
	case l.queue <- event:
	case <-l.done:
	}
}

// Run ticks until the context ends.
func (l *Loop) Run(ctx context.Context, outputs Outputs) {
	defer close(l.done)
	var beat beat
	for alarm := l.clock.alarm(0); ; {
		select {
		case <-ctx.Done():
			return
		case event := <-l.queue:
			event(outputs)
		case <-alarm:
			for range len(l.queue) {
				(<-l.queue)(outputs)
			}
			if now := l.clock.elapsed(); beat.strikes(now, l.period) {
				l.tick(now, outputs)
			}
			alarm = l.clock.alarm(beat.due)
		}
	}
}

func (l *Loop) tick(now time.Duration, outputs Outputs) {
	began := time.Now()
	tick := Tick{Stamp: l.clock.stamp(now), Period: l.period, Output: l.driver.Tick(now)}
	tick.Took = time.Since(began)
	outputs.Ticked(tick)
	for _, answer := range l.orders {
		answer(tick.Status, nil)
	}
	l.orders = nil

	if tick.HasSetpoint {
		l.meter.observe(l.limited(l.planner), tick.Took)
		l.govern(now, tick.Took, outputs)
	}
}

func (l *Loop) limited(planner planner.Config) planner.Config {
	if l.limit.Samples > 0 {
		planner.Samples = min(planner.Samples, l.limit.Samples)
	}
	return planner
}

func (l *Loop) govern(now, took time.Duration, outputs Outputs) {
	// A simulated period says nothing of how long a tick may take.
	if _, simulated := l.clock.(*SimClock); simulated {
		return
	}
	if limit, changed := l.governor.Observe(took, l.period, l.planner.Samples); changed && l.driver.Take(now, limit) == nil {
		l.limit = limit
		outputs.Limited(limit)
	}
}

// shedAhead shows the governor the ticks that are forecast to overrun, so that the aircraft need not fly through them.
// On a busy machine a long tick takes longer than short ones foretell, since it has to share its processor.
func (l *Loop) shedAhead(now time.Duration, outputs Outputs) {
	const enough = 32 // for the governor to go from the most samples to the fewest
	for range enough {
		if expected := l.meter.expect(l.limited(l.planner)); expected > l.period {
			l.govern(now, expected, outputs)
		}
	}
}

// beat says when to tick.
type beat struct {
	begun     bool
	last, due time.Duration
}

// strikes reports whether a tick is due now, and if so moves on to the next.
func (b *beat) strikes(now, period time.Duration) bool {
	switch {
	case !b.begun || now < b.last: // A bag has looped.
		b.due = now
	case now == b.last || now < b.due-period/10: // A simulated clock's steps may fall just short.
		return false
	}
	b.begun, b.last = true, now
	// After a late tick, start a new beat: a burst to catch up would plan for no new input.
	if b.due += period; b.due-now < period/2 {
		b.due = now + period
	}
	return true
}
