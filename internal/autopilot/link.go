package autopilot

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3"
)

const statePeriod = 100 * time.Millisecond

var errClosed = errors.New("the bridge is shutting down")

// Handlers receive what the autopilot says. [Link.Run] calls them one at a time, so they must not
// block. Any may be nil.
type Handlers struct {
	Odometry func(Odometry)
	AirData  func(AirData)
	State    func(State) // at every change, and ten times a second
}

// Link runs a [Bridge] on a real connection in real time. Its methods are safe for concurrent use.
type Link struct {
	connection *connection
	handlers   Handlers
	opened     time.Time

	mutex   sync.Mutex
	bridge  *Bridge
	closing bool

	reported   State // Run's own
	reportedAt moment
}

// Open checks the config and claims its endpoint. The caller must then call [Link.Run], which frees it.
func Open(config Config, handlers Handlers) (*Link, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	connection, err := connect(config)
	if err != nil {
		return nil, err
	}
	return &Link{connection: connection, handlers: handlers, opened: time.Now(), bridge: NewBridge(config)}, nil
}

// Run serves the link until ctx ends. If the bridge is engaged then, Run first hands back, which
// takes 3 s at most, and returns an error if the autopilot did not confirm it.
func (l *Link) Run(ctx context.Context) error {
	defer l.connection.node.Close()
	ticker := time.NewTicker(TickPeriod)
	defer ticker.Stop()
	for stop := ctx.Done(); ; {
		select {
		case event := <-l.connection.node.Events():
			if received, ok := event.(*gomavlib.EventFrame); ok {
				l.with(func(now time.Duration) {
					l.bridge.Receive(now, received.SystemID(), received.ComponentID(), received.Message())
				})
			}
		case <-ticker.C:
			l.with(l.bridge.Tick)
		case <-stop:
			stop = nil
			l.with(func(time.Duration) { l.closing = true })
			if wasIdle := l.Release() != nil; wasIdle {
				return nil
			}
		}
		if err := l.flush(); err != nil {
			return err
		}
		if stop == nil {
			if settled, err := l.settled(); settled {
				return err
			}
		}
	}
}

func (l *Link) flush() error {
	var output Output
	var state State
	var at time.Duration
	l.with(func(now time.Duration) { output, state, at = l.bridge.Drain(), l.bridge.State(now), now })
	for _, outgoing := range output.Messages {
		if err := l.connection.send(output.System, outgoing); err != nil {
			return fmt.Errorf("sending %T: %w", outgoing, err)
		}
	}
	deliver(l.handlers.Odometry, output.Odometry...)
	deliver(l.handlers.AirData, output.AirData...)
	if state != l.reported || !l.reportedAt.within(statePeriod, at) {
		l.reported, l.reportedAt = state, mark(at)
		deliver(l.handlers.State, state)
	}
	return nil
}

func deliver[T any](handler func(T), values ...T) {
	if handler == nil {
		return
	}
	for _, value := range values {
		handler(value)
	}
}

// with reads the clock under the lock, so that the bridge never sees time run backwards.
func (l *Link) with(act func(now time.Duration)) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	act(time.Since(l.opened))
}

// SetSetpoint takes the node's newest setpoint. One that it returns an error for is dropped and counted.
func (l *Link) SetSetpoint(setpoint Setpoint) (err error) {
	l.with(func(now time.Duration) { err = l.bridge.SetSetpoint(now, setpoint) })
	return err
}

// Engage starts to take control, or says why it will not. It returns at once; see [Link.Await].
func (l *Link) Engage() (err error) {
	l.with(func(now time.Duration) {
		if err = errClosed; !l.closing {
			err = l.bridge.Engage(now)
		}
	})
	return err
}

// Release starts to hand back, or says why it will not. It returns at once; see [Link.Await].
func (l *Link) Release() (err error) {
	l.with(func(now time.Duration) { err = l.bridge.Release(now) })
	return err
}

// Await waits for the autopilot to confirm the last Engage or Release, and otherwise says why it
// did not. That usually takes a second or two, and never ten. Setpoints must keep coming meanwhile,
// so do not call it on the goroutine that delivers them.
func (l *Link) Await(ctx context.Context) error {
	var engaging bool
	l.with(func(time.Duration) { engaging = l.bridge.engagement.pending() })
	for {
		if settled, err := l.settled(); settled {
			if state := l.State(); engaging && !state.Engaged {
				return errors.New(state.Reason)
			}
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(TickPeriod):
		}
	}
}

func (l *Link) settled() (settled bool, err error) {
	l.with(func(time.Duration) { settled, err = l.bridge.Settled() })
	return settled, err
}

// State returns what the autopilot and the bridge are doing.
func (l *Link) State() (state State) {
	l.with(func(now time.Duration) { state = l.bridge.State(now) })
	return state
}
