package bridge

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/endpoint"
	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/mavlink"
	"github.com/pimppi/pimppi/internal/bridge/station"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// TickPeriod is how often a [Bridge] must be ticked.
const TickPeriod = engagement.TickPeriod

//nolint:revive // Aliases, so that a user of the bridge needs only this package. Each is documented where it is declared.
type (
	Bridge   = mavlink.Bridge
	Output   = mavlink.Output
	Origin   = mavlink.Origin
	Aircraft = mavlink.Aircraft
	Mission  = mavlink.Mission
	Progress = mavlink.Progress
	Rally    = mavlink.Rally
	Setpoint = engagement.Setpoint
	Limits   = engagement.Limits
	WayOut   = engagement.WayOut
	Odometry = engagement.Odometry
	AirData  = engagement.AirData
	State    = engagement.State
	Check    = engagement.Check
)

// NewBridge returns a bridge that is not engaged, for a caller that carries its frames and keeps its time. The config must be valid.
func NewBridge(config Config) *Bridge { return mavlink.New(config.Config) }

// Handlers receive what the autopilot says. [Link.Run] calls them one at a time. While one blocks, the bridge
// flies on, and measurements are dropped. Any may be nil.
type Handlers struct {
	Odometry func(Odometry)
	AirData  func(AirData)
	State    func(State) // at every change, and ten times a second
	Origin   func(Origin)
	Traffic  func([]Aircraft)
	Fence    func(*rollout.Fence) // nil once none applies
	Rally    func(Rally)
	Current  func(geo.CurrentItem)
	Mission  func(Mission) // to fly
	Goal     func(rollout.Vector)
	Order    func(station.Order) // to be answered by [Link.Answer]
	Warning  func(string)
}

// Link runs a [Bridge] on a real connection in real time. Its methods are safe for concurrent use.
type Link struct {
	port     *endpoint.Port
	endpoint string
	handlers Handlers
	opened   time.Time

	downloading sync.Mutex // The autopilot serves one list at a time.

	mutex  sync.Mutex
	bridge *Bridge
	codec  *wire.Codec
	broken error // why there is no connection

	reported   State // Run's own
	reportedAt engagement.Moment
}

// Open checks the config and claims its endpoint. The caller must then call [Link.Run], which frees it.
func Open(config Config, handlers Handlers) (*Link, error) {
	if err := config.checkRanges(); err != nil {
		return nil, err
	}
	peer, err := endpoint.Parse(config.Endpoint)
	if err != nil {
		return nil, err
	}
	var key *wire.Key
	if config.SigningKeyFile != "" {
		if key, err = wire.ReadKey(config.SigningKeyFile); err != nil {
			return nil, fmt.Errorf("signing_key_file: %w", err)
		}
	}
	port, err := endpoint.Open(peer, config.SourcePort)
	if err != nil {
		return nil, fmt.Errorf("endpoint %s: %w", config.Endpoint, err)
	}
	return &Link{port: port, endpoint: config.Endpoint, handlers: handlers, opened: time.Now(), bridge: NewBridge(config), codec: wire.NewCodec(key)}, nil
}

// Run serves the link until ctx ends. If the bridge is engaged then, Run first hands back, after up to a minute on
// the way out if one is needed, and returns an error if the autopilot did not confirm it.
func (l *Link) Run(ctx context.Context) error {
	defer l.port.Close()
	courier, finish := startCourier()
	defer finish()
	ticker := time.NewTicker(TickPeriod)
	defer ticker.Stop()
	var overdue <-chan time.Time // A way out may never come to a hand-back.
	for stop := ctx.Done(); ; {
		select {
		case packet := <-l.port.Packets:
			l.with(func(now time.Duration) { l.receive(now, packet) })
		case <-ticker.C:
			l.with(func(now time.Duration) {
				// What has come already may say that the pilot has taken over.
				for range len(l.port.Packets) {
					l.receive(now, <-l.port.Packets)
				}
				l.bridge.Tick(now)
			})
		case <-overdue:
			cause := errors.New("stopped before the end of the escape")
			l.with(func(now time.Duration) { l.bridge.GiveUpAtOnce(now, cause) })
		case <-stop:
			stop, overdue = nil, time.After(wayout.LongestEscape)
			wasIdle := locked(l, func(now time.Duration) bool {
				l.bridge.Close()
				return l.bridge.Phase() != engagement.OnWayOut && l.bridge.Release(now) != nil
			})
			if wasIdle {
				return nil
			}
		}
		if settled, err := l.flush(courier); settled && stop == nil {
			return err
		}
	}
}

func (l *Link) receive(now time.Duration, packet endpoint.Packet) {
	l.broken = packet.Err
	outdated := l.codec.Outdated()
	for _, frame := range l.codec.Decode(packet.Data, packet.Whole, time.Now()) {
		// So nobody else can draw our commands to their own address.
		if l.bridge.Receive(now, frame) && packet.From != nil {
			l.port.Answer(packet.From)
		}
	}
	// PX4 has no clock for its signatures, and catches up only once it hears one of ours. A recording must not draw an established link away.
	if l.codec.Outdated() > outdated && packet.From != nil && !l.bridge.Connected(now) {
		l.port.Answer(packet.From)
	}
}

// flush sends and posts the output, and returns what [Bridge.Settled] said of it.
func (l *Link) flush(c *courier) (settled bool, outcome error) {
	const statePeriod = 100 * time.Millisecond
	var output Output
	var state State
	var at time.Duration
	l.with(func(now time.Duration) {
		output, state, at = l.bridge.Drain(), l.state(now), now
		settled, outcome = l.bridge.Settled()
		for _, outgoing := range output.Messages {
			l.port.Send(l.codec.Encode(output.System, mavlink.OwnComponent, outgoing, time.Now()))
		}
		for _, frame := range output.Aside {
			l.port.Send(l.codec.Encode(frame.System, frame.Component, frame.Message, time.Now()))
		}
	})
	var never time.Time
	h, soon := &l.handlers, time.Now().Add(shelfLife)
	post(c, never, h.Origin, output.Origins...)
	if h.Odometry != nil {
		post(c, soon, func(o Odometry) {
			o.Age += time.Since(l.opened) - at
			h.Odometry(o)
		}, output.Odometry...)
	}
	post(c, soon, h.AirData, output.AirData...)
	post(c, soon, h.Traffic, output.Traffic...)
	post(c, never, h.Fence, output.Fences...)
	post(c, never, h.Mission, output.Missions...)
	post(c, never, h.Goal, output.Goals...)
	post(c, never, h.Order, output.Orders...)
	post(c, never, h.Rally, output.Rallies...)
	post(c, soon, h.Current, output.Current...)
	post(c, never, h.Warning, output.Warnings...)
	// A flood of bad messages must not become a flood of states.
	l.reported.DroppedTelemetry, l.reported.DroppedSetpoints = state.DroppedTelemetry, state.DroppedSetpoints
	if state != l.reported || !l.reportedAt.Within(statePeriod, at) {
		expiry := soon
		if state != l.reported {
			expiry = never
		}
		l.reported, l.reportedAt = state, engagement.Mark(at)
		post(c, expiry, h.State, state)
	}
	return settled, outcome
}

func (l *Link) state(now time.Duration) State {
	state := l.bridge.State(now)
	state.DroppedTelemetry += l.codec.Refused()
	switch {
	case state.Connected:
	case l.broken != nil:
		state.Reason = fmt.Sprintf("trying again to reach %s: %v", l.endpoint, l.broken)
	case l.codec.Refused() > 0:
		state.Reason += "; frames have come that were not signed with the key, or too long ago"
	}
	return state
}

// with reads the clock under the lock, so that the bridge never sees time run backwards.
func (l *Link) with(act func(now time.Duration)) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	act(time.Since(l.opened))
}

// locked is [Link.with] for an act that has a result.
func locked[T any](l *Link, act func(now time.Duration) T) (result T) {
	l.with(func(now time.Duration) { result = act(now) })
	return result
}

// SetSetpoint takes the node's newest setpoint. One that it returns an error for is dropped and counted.
func (l *Link) SetSetpoint(setpoint Setpoint) error {
	return locked(l, func(now time.Duration) error { return l.bridge.SetSetpoint(now, setpoint) })
}

// SetWayOut takes the node's newest way out, likewise.
func (l *Link) SetWayOut(way WayOut) error {
	return locked(l, func(now time.Duration) error { return l.bridge.SetWayOut(now, way) })
}

// SetProgress takes the node's newest word on its mission.
func (l *Link) SetProgress(progress Progress) {
	l.with(func(now time.Duration) { l.bridge.SetProgress(now, progress) })
}

// SetStatus takes the node's newest, for the operator.
func (l *Link) SetStatus(status station.Status) {
	l.with(func(now time.Duration) { l.bridge.Desk().ObserveStatus(now, status) })
}

// Awaits reports whether the answer to an order is still wanted.
func (l *Link) Awaits(number uint64) bool {
	return locked(l, func(time.Duration) bool { return l.bridge.Desk().Awaits(number) })
}

// Answer takes the node's answer to an order.
func (l *Link) Answer(answer station.Answer) {
	l.with(func(time.Duration) { l.bridge.Desk().Answer(answer) })
}

// Engage starts to take control, or says why it will not. It returns at once; see [Link.Await].
func (l *Link) Engage() error { return locked(l, l.bridge.Engage) }

// Release starts to hand back, or says why it will not. It returns at once; see [Link.Await].
func (l *Link) Release() error { return locked(l, l.bridge.Release) }

// Await waits for the autopilot to confirm the last Engage or Release, or for the way out to begin, and
// otherwise says why not. That usually takes a second or two, and never ten. Setpoints must keep coming
// meanwhile, so do not call it on the goroutine that delivers them.
func (l *Link) Await(ctx context.Context) error {
	engaging := locked(l, func(time.Duration) bool { return l.bridge.Phase().Pending() })
	return l.poll(ctx, func(now time.Duration) (bool, error) {
		settled, err := l.bridge.Settled()
		state := l.state(now)
		if settled = settled || state.Escaping; settled && engaging && !state.Engaged {
			err = errors.New(state.Reason)
		}
		return settled, err
	})
}

// poll asks under the lock until the answer is that it is done.
func (l *Link) poll(ctx context.Context, ask func(now time.Duration) (bool, error)) (err error) {
	for done := false; ; {
		if l.with(func(now time.Duration) { done, err = ask(now) }); done {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(TickPeriod):
		}
	}
}

// DownloadMission reads the autopilot's mission, which goes to the handler too. Like Await, it must not hold up the setpoints.
func (l *Link) DownloadMission(ctx context.Context) (Mission, error) {
	return downloadList(ctx, l, common.MAV_MISSION_TYPE_MISSION, l.bridge.Mission)
}

// DownloadFence reads the autopilot's fence, likewise. It goes to the handler too, and from then on each change does.
func (l *Link) DownloadFence(ctx context.Context) (*rollout.Fence, error) {
	return downloadList(ctx, l, common.MAV_MISSION_TYPE_FENCE, l.bridge.Fence)
}

func downloadList[T any](ctx context.Context, l *Link, list common.MAV_MISSION_TYPE, result func() (T, error)) (value T, err error) {
	l.downloading.Lock()
	defer l.downloading.Unlock()
	if l.with(func(now time.Duration) { err = l.bridge.Download(now, list) }); err != nil {
		return value, err
	}
	err = l.poll(ctx, func(time.Duration) (done bool, err error) {
		if done = !l.bridge.Downloading(); done {
			value, err = result()
		}
		return done, err
	})
	return value, err
}

// State returns what the autopilot and the bridge are doing.
func (l *Link) State() State { return locked(l, l.state) }

// Inspect listens to the autopilot for a few seconds, and makes the checks of engaging that can be made on
// the ground, for a node that would send such a setpoint. It only reads.
func Inspect(ctx context.Context, config Config, planned Setpoint) (checks []Check, err error) {
	const patience = 10 * time.Second
	config.Passive = true
	link, err := Open(config, Handlers{})
	if err != nil {
		return nil, err
	}
	running, stop := context.WithCancel(ctx)
	ended := make(chan error)
	go func() { ended <- link.Run(running) }()

	err = link.poll(ctx, func(now time.Duration) (done bool, _ error) {
		state := link.state(now)
		found := []Check{{Name: "heartbeat", Fault: errors.New(state.Reason)}}
		if state.Connected {
			found, done = link.bridge.Inspect(now, planned)
		}
		if done = done || now >= patience; done {
			checks = found
		}
		return done, nil
	})
	stop()
	return checks, errors.Join(err, <-ended)
}
