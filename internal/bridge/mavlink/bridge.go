package bridge

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/loops"
)

const (
	// TickPeriod is how often [Bridge.Tick] must be called.
	TickPeriod = 20 * time.Millisecond

	autopilotComponent = byte(common.MAV_COMP_ID_AUTOPILOT1)
	ownComponent       = byte(common.MAV_COMP_ID_ONBOARD_COMPUTER)

	heartbeatPeriod = 500 * time.Millisecond
)

// Bridge decides what to tell the autopilot. Each now is the time since any fixed instant, and
// must never decrease. It is not safe for concurrent use.
type Bridge struct {
	config   Config
	passive  bool      // it only inspects
	system   byte      // 0 until known
	firmware *firmware // nil until a supported autopilot is heard
	stranger error     // what was heard instead
	rival    byte      // another vehicle on the link
	rivalAt  moment

	telemetry  telemetry
	order      frameOrder
	clock      clock
	rates      streamRates
	parameters parameters
	world      worldFrame
	traffic    traffic
	download   download
	turnGain   loops.TurnGain
	weight     float64 // over full thrust, as learned in earlier engagements; 0 before the first

	setpoints  setpoints
	engagement engagement
	outcome    error // of the last Engage or Release, once settled
	reason     string

	otherModeAt      moment // since when the autopilot has been in a mode that is not the one for targets
	orphan           bool   // it may be in that mode for us, or for an earlier bridge
	heartbeatSent    moment
	droppedTelemetry uint64
	output           Output
}

// Output is what a [Bridge] has to send and to publish.
type Output struct {
	Messages []message.Message // to send as component 191 of System
	System   byte
	Odometry []Odometry
	AirData  []AirData
	Origins  []Origin
	Traffic  [][]Aircraft // each is all that is known
	Warnings []string     // for people
}

// NewBridge returns a bridge that is not engaged. The config must be valid.
func NewBridge(config Config) *Bridge {
	return &Bridge{config: config, system: byte(config.SystemID), reason: "not asked to engage yet", orphan: true}
}

// Drain returns the output since the last call.
func (b *Bridge) Drain() Output {
	output := b.output
	output.System, b.output = max(b.system, 1), Output{}
	return output
}

// State returns what the autopilot and the bridge are doing.
func (b *Bridge) State(now time.Duration) State {
	state := State{Reason: b.reason, DroppedTelemetry: b.droppedTelemetry, DroppedSetpoints: b.setpoints.dropped}
	if err := b.disconnected(now); err != nil {
		state.Reason = err.Error()
		return state
	}
	state.Connected, state.Armed = true, b.telemetry.armed
	state.Engaged, state.Escaping = b.engagement.phase == engaged, b.engagement.phase == escaping
	if state.Engaged {
		state.Lack = b.engagement.wayOut.Lack
	}
	state.Firmware, state.Mode = b.firmware.name, b.firmware.modeName(b.telemetry.mode)
	if radius := b.parameters.settings.holdRadius; radius > 0 && len(b.parameters.settings.unread) == 0 {
		state.HoldRadius = math.Ceil(radius * math.Pow(b.telemetry.trueOverCalibrated(), b.firmware.holdGrowth))
	}
	return state
}

var errNoHeartbeat = errors.New("no heartbeat from an autopilot; check the endpoint and the link")

func (b *Bridge) disconnected(now time.Duration) error {
	switch {
	case b.telemetry.heartbeatAt.within(heartbeatTimeout, now):
		return nil
	case b.firmware == nil && b.stranger != nil:
		return b.stranger
	}
	return errNoHeartbeat
}

// Tick notices time-outs, and sends what is due.
func (b *Bridge) Tick(now time.Duration) {
	b.supervise(now)
	b.sendTarget(now)
	b.sendHeartbeat(now)
	// This is also the knock that a listening autopilot needs before it says anything.
	if request := b.clock.request(now); request != nil {
		b.send(request)
	}
	if b.disconnected(now) == nil {
		b.watchStreams(now)
		b.readParameters(now)
		b.askForOrigin(now)
	}
	b.pursueDownload(now)
	b.reportTraffic(now)
}

// sendHeartbeat falls silent where only that makes the autopilot's failsafe act: when it is left
// waiting for targets that we do not send. A restarted bridge must not call that failsafe off.
func (b *Bridge) sendHeartbeat(now time.Duration) {
	if b.passive || b.firmware == nil || b.heartbeatSent.within(heartbeatPeriod-TickPeriod, now) {
		return
	}
	const settled = time.Second // A late report of the mode before ours must not count.
	if b.engagement.phase == idle && b.otherModeAt.happened && b.telemetry.modeAt.at-b.otherModeAt.at >= settled {
		b.orphan = false
	}
	waiting := b.telemetry.mode == b.firmware.control.custom
	if b.firmware.watchesHeartbeat && b.orphan && waiting && !b.engagement.streaming(now) {
		return
	}
	b.heartbeatSent = mark(now)
	b.send(&common.MessageHeartbeat{
		Type: common.MAV_TYPE_ONBOARD_CONTROLLER, Autopilot: common.MAV_AUTOPILOT_INVALID,
		SystemStatus: common.MAV_STATE_ACTIVE, MavlinkVersion: 3,
	})
}

func (b *Bridge) send(outgoing message.Message) {
	b.output.Messages = append(b.output.Messages, outgoing)
}

func (b *Bridge) sendCommand(command *common.MessageCommandLong) {
	command.TargetSystem, command.TargetComponent = b.system, autopilotComponent
	b.send(command)
}

func (b *Bridge) warn(format string, arguments ...any) {
	b.output.Warnings = append(b.output.Warnings, fmt.Sprintf(format, arguments...))
}
