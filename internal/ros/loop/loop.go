// Package loop runs the pilot in real time: inputs come in through a queue, and ticks go out on a
// deadline. It knows nothing of ROS, and everything that the pilot is ever told passes through it.
package loop

import (
	"context"
	"time"

	"github.com/pimppi/pimppi/internal/pilot"
)

const (
	queueLength = 256
	// The wall clock is followed once it has been set by more than this.
	clockStep = 100 * time.Millisecond
)

// Tick is the pilot's output, with its timing.
type Tick struct {
	pilot.Output
	// Stamp is on the wall clock. Two stamps differ by just the time that the pilot saw pass, so that
	// differences of the commands keep their bounds to the last digit.
	Stamp time.Time
	Took  time.Duration
}

// Outputs receives the results, on the loop's goroutine.
type Outputs interface {
	Ticked(Tick)
	Dropped(cause error)
}

type event struct {
	at      time.Duration
	input   pilot.Input
	refusal error
}

// Loop is made by New, and run once.
type Loop struct {
	pilot  pilot.Driver
	period time.Duration
	start  time.Time
	queue  chan event
	done   chan struct{}
}

// New returns a loop that will tick once a period.
func New(flyer pilot.Driver, period time.Duration) *Loop {
	return &Loop{pilot: flyer, period: period, start: time.Now(), queue: make(chan event, queueLength), done: make(chan struct{})}
}

// Put queues an input or, if refusal is not nil, the cause for which a message gave none. Any goroutine
// may call it. It waits while the queue is full, so that a flood on one topic cannot cost a goal.
func (l *Loop) Put(input pilot.Input, refusal error) {
	select {
	case l.queue <- event{time.Since(l.start), input, refusal}:
	case <-l.done:
	}
}

// Run ticks until the context ends.
func (l *Loop) Run(ctx context.Context, outputs Outputs) {
	defer close(l.done)
	epoch := l.start.Round(0) // without its monotonic reading
	deadline := time.Now()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case next := <-l.queue:
			l.take(next, outputs)
		case <-timer.C:
			for range len(l.queue) {
				l.take(<-l.queue, outputs)
			}
			began := time.Now()
			now := began.Sub(l.start)
			if drift := began.Round(0).Sub(epoch.Add(now)); drift.Abs() > clockStep {
				epoch = epoch.Add(drift)
			}
			output := l.pilot.Tick(now)
			outputs.Ticked(Tick{Output: output, Stamp: epoch.Add(now), Took: time.Since(began)})

			// After a late tick, start a new beat: a burst to catch up would plan for no new input.
			if deadline = deadline.Add(l.period); deadline.Sub(began) < l.period/2 {
				deadline = began.Add(l.period)
			}
			timer.Reset(time.Until(deadline))
		}
	}
}

func (l *Loop) take(next event, outputs Outputs) {
	cause := next.refusal
	if cause != nil {
		l.pilot.Drop(cause)
	} else {
		cause = l.pilot.Take(next.at, next.input)
	}
	if cause != nil {
		outputs.Dropped(cause)
	}
}
