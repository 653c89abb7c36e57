//go:build cgo

package cpu

import (
	"sync"
	"sync/atomic"
)

// pool shares numbered batches between the caller and sleeping helpers. A run waits only for
// batches that were taken, so a helper that the system wakes late delays nothing.
type pool struct {
	work                func(thread, batch int)
	untaken, unfinished atomic.Int64
	wake, finished      chan struct{}
	helpers             sync.WaitGroup
}

func newPool(threads int, work func(thread, batch int)) *pool {
	p := &pool{work: work, wake: make(chan struct{}, threads-1), finished: make(chan struct{}, 1)}
	for thread := 1; thread < threads; thread++ {
		p.helpers.Go(func() {
			for range p.wake {
				p.drain(thread)
			}
		})
	}
	return p
}

// run returns when batches 0 to count-1, at least one, are done. The caller is thread 0.
func (p *pool) run(count int) {
	p.unfinished.Store(int64(count))
	p.untaken.Store(int64(count))
	for range min(cap(p.wake), count-1) {
		select {
		case p.wake <- struct{}{}:
		default: // The helpers have yet to answer the last call, and will find this work when they do.
		}
	}
	p.drain(0)
	<-p.finished
}

func (p *pool) drain(thread int) {
	for batch := p.untaken.Add(-1); batch >= 0; batch = p.untaken.Add(-1) {
		p.work(thread, int(batch))
		if p.unfinished.Add(-1) == 0 {
			p.finished <- struct{}{}
		}
	}
}

func (p *pool) close() {
	close(p.wake)
	p.helpers.Wait()
}
