package bridge

import (
	"slices"
	"sync"
	"time"
)

// shelfLife is how long a measurement may wait for its handler, which would stamp it as new.
const shelfLife = 100 * time.Millisecond

// courier calls the handlers in order, on a goroutine of its own. Publishing can block for seconds, as when a reader
// dies while it holds DDS's shared memory, and that is just when the bridge must fly the way out.
type courier struct {
	mutex   sync.Mutex
	parcels []parcel
	posted  chan struct{}
}

type parcel struct {
	deliver func()
	expiry  time.Time // zero for one that must arrive
}

func (p parcel) expired() bool { return !p.expiry.IsZero() && time.Now().After(p.expiry) }

// startCourier returns it, and a function that waits for what has been posted, after which nothing may be.
func startCourier() (c *courier, finish func()) {
	c = &courier{posted: make(chan struct{}, 1)}
	var running sync.WaitGroup
	running.Go(func() {
		for range c.posted {
			for next, found := c.next(); found; next, found = c.next() {
				next.deliver()
			}
		}
	})
	return c, func() {
		close(c.posted)
		running.Wait()
	}
}

func (c *courier) next() (next parcel, found bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.parcels = slices.DeleteFunc(c.parcels, parcel.expired); len(c.parcels) == 0 {
		return next, false
	}
	next = c.parcels[0]
	c.parcels = slices.Delete(c.parcels, 0, 1)
	return next, true
}

// post never blocks. The values are dropped if they are still waiting at an expiry that is not zero.
func post[T any](c *courier, expiry time.Time, handler func(T), values ...T) {
	if handler == nil || len(values) == 0 {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.parcels = slices.DeleteFunc(c.parcels, parcel.expired)
	for _, value := range values {
		c.parcels = append(c.parcels, parcel{func() { handler(value) }, expiry})
	}
	select {
	case c.posted <- struct{}{}:
	default:
	}
}
