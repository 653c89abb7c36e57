package autopilot

import (
	"errors"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const (
	// TickPeriod is how often [Bridge.Tick] must be called.
	TickPeriod = 20 * time.Millisecond

	autopilotComponent = byte(common.MAV_COMP_ID_AUTOPILOT1)
	ownComponent       = byte(common.MAV_COMP_ID_ONBOARD_COMPUTER)

	heartbeatPeriod     = time.Second
	streamRequestPeriod = 2 * time.Second
)

// Bridge decides what to tell the autopilot. Each now is the time since any fixed instant, and
// must never decrease. It is not safe for concurrent use.
type Bridge struct {
	config    Config
	system    byte      // 0 until known
	firmware  *firmware // nil until a supported autopilot is heard
	stranger  error     // what was heard instead
	telemetry telemetry

	setpoint    Setpoint
	setpointAt  moment
	badSetpoint error // why the last one was dropped

	engagement engagement
	outcome    error // of the last Engage or Release, once settled
	reason     string

	heartbeatSent, streamsRequested    moment
	droppedTelemetry, droppedSetpoints uint64
	output                             Output
}

// Output is what a [Bridge] has to send and to publish.
type Output struct {
	Messages []message.Message // to send as component 191 of System
	System   byte
	Odometry []Odometry
	AirData  []AirData
}

// NewBridge returns a bridge that is not engaged. The config must be valid.
func NewBridge(config Config) *Bridge {
	return &Bridge{config: config, system: byte(config.SystemID), reason: "not asked to engage yet"}
}

// Drain returns the output since the last call.
func (b *Bridge) Drain() Output {
	output := b.output
	output.System, b.output = max(b.system, 1), Output{}
	return output
}

// State returns what the autopilot and the bridge are doing.
func (b *Bridge) State(now time.Duration) State {
	state := State{
		Engaged: b.engagement.phase == engaged, Reason: b.reason,
		DroppedTelemetry: b.droppedTelemetry, DroppedSetpoints: b.droppedSetpoints,
	}
	if err := b.disconnected(now); err != nil {
		state.Engaged, state.Reason = false, err.Error()
		return state
	}
	state.Connected, state.Armed, state.Mode = true, b.telemetry.armed, b.firmware.modeName(b.telemetry.mode)
	return state
}

func (b *Bridge) disconnected(now time.Duration) error {
	switch {
	case b.telemetry.heartbeatAt.within(heartbeatTimeout, now):
		return nil
	case b.firmware == nil && b.stranger != nil:
		return b.stranger
	}
	return errors.New("no heartbeat from an autopilot on " + b.config.Endpoint + "; check the endpoint and the link")
}

// SetSetpoint takes the node's newest setpoint. One that it returns an error for is dropped and counted.
func (b *Bridge) SetSetpoint(now time.Duration, setpoint Setpoint) error {
	if b.badSetpoint = setpoint.validate(); b.badSetpoint != nil {
		b.droppedSetpoints++
		return b.badSetpoint
	}
	b.setpoint, b.setpointAt = setpoint, mark(now)
	return nil
}

// Receive takes a message from the link. All but those of the one autopilot are ignored.
func (b *Bridge) Receive(now time.Duration, system, component byte, received message.Message) {
	if component != autopilotComponent || system == 0 || (b.system != 0 && system != b.system) {
		return
	}
	if heartbeat, ok := received.(*common.MessageHeartbeat); ok {
		b.receiveHeartbeat(now, system, heartbeat)
	} else if b.firmware != nil && !b.receiveTelemetry(now, received) {
		b.droppedTelemetry++
	}
}

func (b *Bridge) receiveHeartbeat(now time.Duration, system byte, heartbeat *common.MessageHeartbeat) {
	kind := firmwares[heartbeat.Autopilot]
	if kind == nil {
		if heartbeat.Autopilot != common.MAV_AUTOPILOT_INVALID {
			b.stranger = fmt.Errorf("system %d is a %v, and the bridge flies only PX4", system, heartbeat.Autopilot)
		}
		return
	}
	if b.disconnected(now) != nil {
		b.system, b.firmware = system, kind
		b.requestStreams(now)
	}
	b.telemetry.heartbeatAt = mark(now)
	b.telemetry.armed = heartbeat.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
	b.telemetry.fixedWing = heartbeat.Type == common.MAV_TYPE_FIXED_WING
	b.observeMode(now, heartbeat.CustomMode)
}

// receiveTelemetry reports false for a message that had to be dropped.
func (b *Bridge) receiveTelemetry(now time.Duration, received message.Message) bool {
	switch m := received.(type) {
	case *common.MessageVfrHud:
		if !b.telemetry.takeAirspeed(now, m) {
			return false
		}
		b.output.AirData = append(b.output.AirData, b.telemetry.air)
	case *common.MessageExtendedSysState:
		b.telemetry.landed = m.LandedState
	case *common.MessageCommandAck:
		if m.Command == common.MAV_CMD_DO_SET_MODE && (m.TargetComponent == ownComponent || m.TargetComponent == 0) {
			b.observeVerdict(now, m.Result)
		}
	}
	switch decoded := b.firmware.decode(received).(type) {
	case Odometry:
		if !b.telemetry.takeOdometry(now, decoded) {
			return false
		}
		b.output.Odometry = append(b.output.Odometry, decoded)
	case windEstimate:
		b.telemetry.air.Wind = decoded.velocity
	case modeReport:
		b.observeMode(now, uint32(decoded))
	case unusable:
		return false
	}
	return true
}

// Tick notices time-outs, and sends what is due.
func (b *Bridge) Tick(now time.Duration) {
	b.supervise(now)
	b.sendTarget(now)
	if !b.heartbeatSent.within(heartbeatPeriod-TickPeriod, now) {
		b.heartbeatSent = mark(now)
		b.output.Messages = append(b.output.Messages, &common.MessageHeartbeat{
			Type: common.MAV_TYPE_ONBOARD_CONTROLLER, Autopilot: common.MAV_AUTOPILOT_INVALID,
			SystemStatus: common.MAV_STATE_ACTIVE, MavlinkVersion: 3,
		})
	}
	if b.disconnected(now) == nil && b.telemetry.stale(now) != nil && !b.streamsRequested.within(streamRequestPeriod, now) {
		b.requestStreams(now)
	}
}

func (b *Bridge) requestStreams(now time.Duration) {
	b.streamsRequested = mark(now)
	for _, wanted := range b.firmware.streams {
		b.sendCommand(wanted.request())
	}
}

func (b *Bridge) sendCommand(command *common.MessageCommandLong) {
	command.TargetSystem, command.TargetComponent = b.system, autopilotComponent
	b.output.Messages = append(b.output.Messages, command)
}
