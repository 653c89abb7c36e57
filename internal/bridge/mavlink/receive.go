package mavlink

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/bridge/wire"
)

// rivalMemory is how long another vehicle counts as being on the link.
const rivalMemory = 5 * time.Second

// Receive takes a frame from the link, and reports whether it came from the one autopilot that is obeyed.
func (b *Bridge) Receive(now time.Duration, frame wire.Frame) bool {
	heartbeat, isHeartbeat := frame.Message.(*common.MessageHeartbeat)
	if b.kind != nil && !b.Config.Passive && frame.Component != autopilotComponent {
		b.desk.Receive(now, frame, b.ownSystems()...)
	}
	if isHeartbeat && b.kind != nil && (frame.System != b.system || frame.Component != autopilotComponent) {
		b.observeHeartbeat(now, frame)
	}
	if isHeartbeat && frame.Component == autopilotComponent && frame.System != 0 && !b.meet(now, frame.System, heartbeat) {
		return false
	}
	if b.kind == nil || frame.System != b.system {
		return false
	}
	// A receiver on the aircraft may report under its own component id.
	if report, ok := frame.Message.(*common.MessageAdsbVehicle); ok {
		b.receiveTraffic(now, report)
	}
	if answer, ok := frame.Message.(*common.MessageCommandAck); ok {
		b.receivePayloadAnswer(now, frame.Component, answer)
	}
	if frame.Component != autopilotComponent {
		return false
	}
	b.ObserveMessage(now)
	b.order.observe(now, frame.Sequence)
	b.counts[frame.Message.GetID()]++
	if !b.receiveOwn(now, frame.Message) {
		b.droppedTelemetry++
	}
	return true
}

// meet reports whether a heartbeat is that of our autopilot.
func (b *Bridge) meet(now time.Duration, system byte, heartbeat *common.MessageHeartbeat) bool {
	kind := firmware.All[heartbeat.Autopilot]
	switch {
	case heartbeat.Autopilot == common.MAV_AUTOPILOT_INVALID:
		return false
	case b.system != 0 && system != b.system:
		if !b.rivalAt.Within(rivalMemory, now) {
			b.warn("system %d is on the link too, and is ignored; the bridge keeps to system %d", system, b.system)
		}
		b.rival, b.rivalAt = system, mark(now)
		return false
	case kind == nil:
		b.stranger = fmt.Errorf("system %d is a %v, and the bridge flies only %s", system, heartbeat.Autopilot, firmware.Names)
		return false
	case !b.Connected(now):
		b.Supervise(now)
		b.system, b.kind = system, kind
		b.startAfresh(now)
		b.HeartbeatAt = mark(now)
	}
	return kind == b.kind
}

// startAfresh forgets all that may have changed while the autopilot was away.
func (b *Bridge) startAfresh(now time.Duration) {
	b.parameters = parameters{values: map[string]float64{}}
	b.interpretParameters(now)
	b.parameters.hasten(hurriedRounds)
	b.world.doubt()
	b.stores.forget()
	b.current = currentItem{wanted: -1}
	b.desk.ForgetSwitch()
	if b.streams = (streams{wanted: b.kind.Streams}); b.Config.Station.Channel != 0 {
		b.wanted = append(slices.Clip(b.wanted), firmware.Stream{Message: &common.MessageRcChannels{}, Hertz: 10})
	}
	b.requestStreams(now, func(firmware.Stream) bool { return true })
}

// receiveOwn reports false for a message that had to be dropped.
func (b *Bridge) receiveOwn(now time.Duration, received message.Message) bool {
	switch m := received.(type) {
	case *common.MessageHeartbeat:
		if b.HeartbeatAt = mark(now); !b.order.admitMode(now) {
			return false
		}
		b.Armed, b.vehicle = m.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0, m.Type
		b.judgeHover()
		b.ObserveMode(now, b.kind.Mode(m.CustomMode))
	case *common.MessageVfrHud:
		return b.receiveAirspeed(now, m)
	case *common.MessageSysStatus: // ArduPlane goes on to report an estimate as the airspeed when its sensor fails, or it has none.
		const pitot = common.MAV_SYS_STATUS_SENSOR_DIFFERENTIAL_PRESSURE
		b.AirspeedFailed = (m.OnboardControlSensorsPresent&pitot != 0 || b.kind.EstimatesAirspeed) && m.OnboardControlSensorsEnabled&m.OnboardControlSensorsHealth&pitot == 0
		b.desk.ObserveReceiver(m.OnboardControlSensorsHealth&common.MAV_SYS_STATUS_SENSOR_RC_RECEIVER != 0)
		b.fence.switchedOn = m.OnboardControlSensorsEnabled&common.MAV_SYS_STATUS_GEOFENCE != 0
	case *common.MessageExtendedSysState:
		b.OnGround = m.LandedState != common.MAV_LANDED_STATE_IN_AIR && m.LandedState != common.MAV_LANDED_STATE_UNDEFINED
		b.vtolState = m.VtolState
		b.judgeHover()
	case *common.MessageRcChannels:
		b.desk.ObserveChannels(now, now-b.clock.offset-time.Duration(m.TimeBootMs)*time.Millisecond, m)
	case *common.MessageNamedValueFloat:
		b.receiveScriptReport(now, m)
	case *common.MessageCommandAck:
		b.receiveAnswer(now, m)
	case *common.MessageTimesync:
		b.clock.takeReply(now, m)
	case *common.MessageParamValue:
		return b.receiveParameter(now, m)
	case *common.MessageGpsGlobalOrigin:
		return b.receiveOrigin(m)
	case *common.MessageHomePosition:
		return b.receiveHome(m)
	case *common.MessageMissionCurrent:
		b.receiveCurrent(now, m)
	case *common.MessageMissionCount, *common.MessageMissionItemInt, *common.MessageMissionAck:
		b.receiveItems(now, m)
	case *common.MessageAttitude, *common.MessageLocalPositionNed:
		return !b.asksFor(m) || b.receiveDecoded(now, b.kind.Decode(m))
	default:
		return b.receiveDecoded(now, b.kind.Decode(m))
	}
	return true
}

// forUs is also true of an answer from a firmware that names no addressee.
func forUs(answer *common.MessageCommandAck) bool {
	return answer.TargetComponent == OwnComponent || answer.TargetComponent == 0
}

func (b *Bridge) receiveAnswer(now time.Duration, answer *common.MessageCommandAck) {
	if answer.Command != common.MAV_CMD_DO_SET_MODE || !forUs(answer) {
		return
	}
	switch answer.Result {
	case common.MAV_RESULT_ACCEPTED, common.MAV_RESULT_IN_PROGRESS, common.MAV_RESULT_TEMPORARILY_REJECTED:
		b.ObserveAnswer(now, answer.Result != common.MAV_RESULT_TEMPORARILY_REJECTED, "")
	default:
		b.ObserveAnswer(now, false, answer.Result.String())
	}
}

func (b *Bridge) receiveDecoded(now time.Duration, decoded any) bool {
	switch report := decoded.(type) {
	case engagement.Odometry:
		return b.receiveOdometry(now, report)
	case firmware.Attitude:
		if b.attitude = report; b.Settings.PitchOffset != 0 && len(b.Settings.Unread) == 0 {
			roll, pitch, yaw := report.Attitude.Euler()
			q := firmware.Quaternion(roll, pitch-b.Settings.PitchOffset, yaw)
			b.attitude.Attitude = engagement.Quaternion{W: float64(q[0]), X: float64(q[1]), Y: float64(q[2]), Z: float64(q[3])}
		}
	case firmware.Position:
		const longestSkew = 200 * time.Millisecond
		if b.attitude.SinceBoot != 0 && (report.SinceBoot-b.attitude.SinceBoot).Abs() <= longestSkew {
			report.Attitude, report.BodyRates = b.attitude.Attitude, b.attitude.BodyRates
			return b.receiveOdometry(now, engagement.Odometry(report))
		}
	case firmware.Wind:
		b.ObserveWind(now, report.Velocity)
	case firmware.Estimate:
		b.EstimateInvalid = !report.Valid
	case firmware.CustomMode:
		if !b.order.admitMode(now) {
			return false
		}
		b.ObserveMode(now, b.kind.Mode(uint32(report)))
	case firmware.Unusable:
		return false
	}
	return true
}

func (b *Bridge) receiveOdometry(now time.Duration, odometry engagement.Odometry) bool {
	// No link holds a frame back for this long.
	const rebootStep = 5 * time.Second
	if back := b.newestBootTime - odometry.SinceBoot; back > rebootStep && !b.HasOdometry(now) {
		b.warn("the autopilot has rebooted")
		b.ObserveReboot(now)
		b.clock = clock{}
		b.startAfresh(now)
	} else if back > 0 || (back == 0 && b.OdometryAt.Happened) {
		return false
	}
	b.newestBootTime, odometry.Age = odometry.SinceBoot, now-b.clock.local(now, odometry.SinceBoot)
	if !b.EstimateInvalid && b.place(now, &odometry) {
		b.ObserveOdometry(now, odometry)
		b.output.Odometry = append(b.output.Odometry, odometry)
	}
	return true
}

func (b *Bridge) receiveAirspeed(now time.Duration, hud *common.MessageVfrHud) bool {
	if b.ExpireWind(now) {
		b.warn("no wind from the autopilot for %v, so the node estimates it", engagement.WindTimeout)
	}
	air, sound := b.ObserveAirspeed(now, float64(hud.Airspeed), float64(hud.Alt), float64(hud.Throttle)/100)
	if sound {
		b.output.AirData = append(b.output.AirData, air)
	}
	return sound
}

// frameOrder unwraps the autopilot's sequence numbers. Mode reports carry no time, and an old one
// that arrived late would look like a change of mode.
type frameOrder struct {
	newest, current, lastMode int64
	newestAt, lastModeAt      moment
}

func (o *frameOrder) observe(now time.Duration, sequence byte) {
	step := sequence - byte(o.newest)
	// Half of the 256 numbers may go by in this time, so after it a step back is more likely a loss.
	const unambiguous = 200 * time.Millisecond
	if o.current = o.newest + int64(int8(step)); !o.newestAt.Within(unambiguous, now) {
		o.current = o.newest + int64(step)
	}
	if o.current >= o.newest {
		o.newest, o.newestAt = o.current, mark(now)
	}
}

// admitMode reports whether the frame in hand is no older than the last mode report.
func (o *frameOrder) admitMode(now time.Duration) bool {
	if o.current < o.lastMode && o.lastModeAt.Within(engagement.CrossingTime, now) {
		return false
	}
	o.lastMode, o.lastModeAt = o.current, mark(now)
	return true
}
