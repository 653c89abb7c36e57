//go:build cuda

package gpu

import (
	"fmt"
	"runtime"
	"time"
)

// Thread makes calls into the driver. A context belongs to one thread of the system, and a call that
// hangs cannot be cancelled, only left behind. One goroutine uses a Thread at a time.
type Thread struct {
	work    chan func() error
	results chan error // with room for work that was given up, and for the last
	timer   *time.Timer
	hung    error
}

// NewThread starts one. Close ends it.
func NewThread() *Thread {
	t := &Thread{work: make(chan func() error, 1), results: make(chan error, 2), timer: time.NewTimer(time.Hour)}
	go func() {
		runtime.LockOSThread() // Never unlocked, so the thread ends with the goroutine.
		for work := range t.work {
			t.results <- work()
		}
	}()
	return t
}

// Do runs work and waits for it, up to a limit. Past that, this call and all later ones
// fail, and work may still be running: the caller must leave alone whatever it touches.
func (t *Thread) Do(limit time.Duration, work func() error) error {
	if t.hung != nil {
		return t.hung
	}
	t.work <- work
	t.timer.Reset(limit)
	defer t.timer.Stop()
	select {
	case err := <-t.results:
		return err
	case <-t.timer.C:
	}
	select {
	case err := <-t.results: // It was the caller that ran late.
		return err
	default:
		t.hung = fmt.Errorf("the GPU gave no answer in %v", limit)
		return t.hung
	}
}

// Close runs some last work, and ends the thread. It does not wait for a thread that has hung.
func (t *Thread) Close(limit time.Duration, last func() error) error {
	defer close(t.work)
	if t.hung == nil {
		return t.Do(limit, last)
	}
	select {
	case t.work <- last:
	default: // The thread has not even begun the work that was given up.
	}
	return nil
}
