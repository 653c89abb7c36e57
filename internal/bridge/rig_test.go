package bridge

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/mavlink"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	nodePeriod = 200 * time.Millisecond
	watchdogID = 191
)

// channel is one direction of a link.
type channel struct {
	down          bool
	delay, jitter time.Duration
	loss          float64
	noisy         bool // frames go as bytes, with rubbish between them and bits flipped

	random   *rand.Rand
	codec    *wire.Codec
	sequence byte
	underway []timedFrame
}

type timedFrame struct {
	wire.Frame
	due time.Duration
}

func newChannel(seed uint64) *channel {
	return &channel{random: rand.New(rand.NewPCG(seed, 1)), codec: wire.NewCodec(nil)}
}

// mend also empties the codec, which would otherwise keep frames until the next noise.
func (c *channel) mend() {
	c.down, c.delay, c.jitter, c.loss, c.noisy, c.codec = false, 0, 0, 0, false, wire.NewCodec(nil)
}

func (c *channel) put(now time.Duration, frame wire.Frame) {
	frame.Sequence = c.sequence
	if c.sequence++; c.down || c.random.Float64() < c.loss {
		return
	}
	frames := []wire.Frame{frame}
	if c.noisy {
		data := c.codec.Encode(frame.System, frame.Component, frame.Message, time.Time{})
		if c.random.IntN(10) == 0 {
			data[c.random.IntN(len(data))] ^= 1 << c.random.IntN(8)
		}
		for range c.random.IntN(30) {
			data = append(data, []byte{0xfd, 0xfe, 0, byte(c.random.Uint32())}[c.random.IntN(4)])
		}
		frames = c.codec.Decode(data, false, time.Time{})
	}
	for _, each := range frames {
		each.Sequence = frame.Sequence
		c.underway = append(c.underway, timedFrame{each, now + c.delay + time.Duration(c.random.Float64()*float64(c.jitter))})
	}
}

func (c *channel) take(now time.Duration, receive func(wire.Frame)) {
	c.underway = slices.DeleteFunc(c.underway, func(frame timedFrame) bool {
		if frame.due <= now {
			receive(frame.Frame)
		}
		return frame.due <= now
	})
}

// flight joins a bridge to the simulated autopilot, in simulated time.
type flight struct {
	t         *testing.T
	config    sitl.Config
	bridge    *Bridge
	autopilot *sitl.Autopilot
	up, down  *channel
	now       time.Duration

	control, hold, failsafe, manual sitl.Mode

	// node is called each nodePeriod. The usual one follows plan while engaged, and otherwise echoes what is measured.
	node     func()
	plan     func(seconds float64) (command, rates rollout.Command)
	limits   Limits
	amend    func(*Setpoint)
	observe  func(Output)
	nodeDead bool
	aside    func() // is called at each step
	frozen   bool   // the bridge is

	odometry  Odometry
	published int
	air       AirData
	origins   []Origin
	fences    []*rollout.Fence
	rallies   []Rally
	current   geo.CurrentItem
	traffic   []Aircraft
	trafficAt time.Duration
	warnings  string
	targets   []*common.MessageSetAttitudeTarget
}

func onBoth(t *testing.T, test func(*testing.T, sitl.Config)) {
	for _, kind := range []sitl.Firmware{sitl.PX4, sitl.ArduPlane} {
		config := sitl.DefaultConfig()
		config.Firmware, config.Watched = kind, watchdogID
		t.Run(string(kind), func(t *testing.T) { test(t, config) })
	}
}

func steady(command rollout.Command) func(float64) (rollout.Command, rollout.Command) {
	return func(float64) (rollout.Command, rollout.Command) { return command, rollout.Command{} }
}

func newFlight(t *testing.T, config sitl.Config) *flight {
	f := &flight{
		t: t, config: config, bridge: NewBridge(DefaultConfig()), autopilot: sitl.New(config), up: newChannel(config.Seed), down: newChannel(config.Seed + 1),
		control: sitl.Offboard, hold: sitl.Hold, failsafe: sitl.Hold, manual: sitl.Position,
		plan: steady(rollout.Command{Airspeed: 16}), limits: paperLimits(), amend: func(*Setpoint) {},
	}
	if config.Firmware == sitl.ArduPlane {
		f.control, f.hold, f.failsafe, f.manual = sitl.Guided, sitl.Loiter, sitl.RTL, sitl.FlyByWire
	}
	f.node, f.observe = f.followPlan, f.remember
	f.run(3 * time.Second)
	return f
}

func (f *flight) followPlan() {
	setpoint := Setpoint{Command: f.bridge.Measured().Flown, Limits: f.limits, HoldClear: true}
	if f.state().Engaged {
		setpoint.Command, setpoint.Rates = f.plan(f.now.Seconds())
	}
	f.amend(&setpoint)
	_ = f.bridge.SetSetpoint(f.now, setpoint)
}

func (f *flight) remember(output Output) {
	for _, odometry := range output.Odometry {
		f.odometry, f.published = odometry, f.published+1
	}
	if count := len(output.AirData); count > 0 {
		f.air = output.AirData[count-1]
	}
	if count := len(output.Traffic); count > 0 {
		f.traffic, f.trafficAt = output.Traffic[count-1], f.now
	}
	if count := len(output.Current); count > 0 {
		f.current = output.Current[count-1]
	}
	f.fences, f.rallies = append(f.fences, output.Fences...), append(f.rallies, output.Rallies...)
	f.origins, f.warnings = append(f.origins, output.Origins...), f.warnings+strings.Join(output.Warnings, "\n")
	for _, sent := range output.Messages {
		if target, ok := sent.(*common.MessageSetAttitudeTarget); ok {
			f.targets = append(f.targets, target)
		}
	}
}

func (f *flight) state() State { return f.bridge.State(f.now) }

func (f *flight) run(duration time.Duration) {
	for end := f.now + duration; f.now < end; f.now += sitl.Period {
		f.up.take(f.now, func(frame wire.Frame) { f.autopilot.Receive(frame.System, frame.Component, frame.Message) })
		for _, m := range f.autopilot.Step() {
			f.down.put(f.now, wire.Frame{System: 1, Component: 1, Message: m})
		}
		if f.aside != nil {
			f.aside()
		}
		if f.frozen {
			continue
		}
		f.down.take(f.now, func(frame wire.Frame) { f.bridge.Receive(f.now, frame) })
		if f.now%nodePeriod == 0 && !f.nodeDead {
			f.node()
		}
		if f.now%TickPeriod == 0 {
			f.bridge.Tick(f.now)
		}
		output := f.bridge.Drain()
		for _, m := range output.Messages {
			f.up.put(f.now, wire.Frame{System: output.System, Component: mavlink.OwnComponent, Message: m})
		}
		for _, frame := range output.Aside {
			f.up.put(f.now, frame)
		}
		f.observe(output)
	}
}

func (f *flight) engage() {
	f.t.Helper()
	if err := f.bridge.Engage(f.now); err != nil {
		f.t.Fatal(err)
	}
	f.run(1800 * time.Millisecond)
	f.expect(f.control, "")
}

// expect takes the reason for not being engaged, or none for being so.
func (f *flight) expect(mode sitl.Mode, reason string) {
	f.t.Helper()
	truth, state := f.autopilot.Truth(), f.state()
	if truth.Mode != mode || truth.BadTargets+truth.ParameterWrites > 0 || state.Engaged != (reason == "") || !strings.Contains(state.Reason, reason) {
		f.t.Fatalf("at %v: %+v and %+v, want %v because %q", f.now, truth, state, mode, reason)
	}
}

func (f *flight) mend() {
	f.up.mend()
	f.down.mend()
	f.nodeDead, f.frozen, f.amend, f.autopilot.Pitot, f.autopilot.EstimateInvalid = false, false, func(*Setpoint) {}, sitl.PitotSound, false
}

// stays mends everything, and checks that the mode then neither changes nor is commanded until a person engages again.
func (f *flight) stays(mode sitl.Mode, reason string) {
	f.t.Helper()
	f.mend()
	commands := f.autopilot.Truth().ModeCommands
	for end := f.now + 8*time.Second; f.now < end; f.run(sitl.Period) {
		if truth := f.autopilot.Truth(); truth.Mode != mode || truth.ModeCommands != commands {
			f.t.Fatalf("at %v: %+v, want it left in %v", f.now, truth, mode)
		}
	}
	f.expect(mode, reason)
	f.engage()
}

// estimateError is how far the published position is from the true one.
func (f *flight) estimateError() float64 {
	return f.odometry.Position.Sub(f.autopilot.Truth().State.Position).Norm()
}
