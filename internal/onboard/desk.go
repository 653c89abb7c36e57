package onboard

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/navigator"
)

// lateSearch is how long the aircraft flies on before it circles to wait for a route.
const lateSearch = 2 * guidance.SearchLead

// desk holds guidance's questions until they are answered.
type desk struct {
	// These belong to the goroutine of the ticks.
	serves [guidance.Purposes]bool
	seen   [guidance.Purposes]uint64
	due    [guidance.Purposes]time.Duration // in simulated time

	navigator navigator.Navigator // belongs to whichever goroutine searches
	posted    chan struct{}

	mutex   sync.Mutex
	waiting [guidance.Purposes]*guidance.Question
	busy    guidance.Purpose
	cancel  context.CancelFunc // of the search under way, if any
}

// Navigate sets for which purposes the runtime searches routes. One from Start does for all, and one from New for none,
// since a journal holds its own.
func (r *Runtime) Navigate(purposes ...guidance.Purpose) {
	clear(r.desk.serves[:])
	for _, purpose := range purposes {
		r.desk.serves[purpose] = true
	}
}

// Tick plans once, and takes any new question.
func (r *Runtime) Tick(now time.Duration) guidance.Output {
	output, d := r.tickInAir(now), &r.desk
	for purpose := range guidance.Purposes {
		if !d.serves[purpose] || !output.Picture.Known() {
			continue
		}
		if question := output.Picture.Question(purpose, d.seen[purpose]); question != nil {
			d.seen[purpose], d.due[purpose] = question.Serial, now+guidance.SearchLead
			d.post(question)
		}
	}
	return output
}

// post ends a search that is overtaken, or less urgent. The latter is begun again afterwards.
func (d *desk) post(question *guidance.Question) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.waiting[question.Purpose] = question; d.cancel != nil && question.Purpose <= d.busy {
		d.cancel()
	}
	select {
	case d.posted <- struct{}{}:
	default:
	}
}

// next returns the most urgent question, or nil.
func (d *desk) next(cancel context.CancelFunc) *guidance.Question {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for _, question := range d.waiting {
		if question != nil {
			d.busy, d.cancel = question.Purpose, cancel
			return question
		}
	}
	return nil
}

// answer returns nil if the context ends first.
func (r *Runtime) answer(ctx context.Context, question *guidance.Question) guidance.Input {
	r.mutex.Lock()
	ground := r.ground
	r.mutex.Unlock()
	d := &r.desk
	answer := d.navigator.Answer(ctx, question, ground)
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.cancel = nil; ctx.Err() != nil {
		return nil
	}
	d.waiting[question.Purpose] = nil
	return answer
}

// answerDue lets each search take just the time that its start allows for.
func (r *Runtime) answerDue(ctx context.Context, now time.Duration) (err error) {
	for purpose, question := range r.desk.waiting {
		if question != nil && now >= r.desk.due[purpose] {
			if answer := r.answer(ctx, question); answer != nil {
				err = errors.Join(err, r.Take(now, answer))
			}
		}
	}
	return err
}

func (r *Runtime) answerLive(ctx context.Context, put func(guidance.Input, error)) {
	for ctx.Err() == nil {
		search, cancel := context.WithCancel(ctx)
		if question := r.desk.next(cancel); question == nil {
			select {
			case <-ctx.Done():
			case <-r.desk.posted:
			}
		} else {
			late := time.AfterFunc(lateSearch, func() {
				if question.Purpose == guidance.Onward {
					put(guidance.Route{To: question.Query.Targets[0].Position, Searching: true}, nil)
				}
			})
			answer := r.answer(yielding{search}, question)
			if late.Stop(); answer != nil {
				put(answer, nil)
			}
		}
		cancel()
	}
}

// yielding gives up the processor whenever a search asks whether to go on. With only one, Go would let a tick wait for 10 ms.
type yielding struct{ context.Context }

func (y yielding) Err() error {
	runtime.Gosched()
	return y.Context.Err()
}
