package bridge

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// rivalMemory is how long another vehicle counts as being on the link.
const rivalMemory = 5 * time.Second

// Receive takes a frame from the link, and reports whether it came from the one autopilot that is obeyed.
func (b *Bridge) Receive(now time.Duration, frame wire.Frame) bool {
	heartbeat, isHeartbeat := frame.Message.(*common.MessageHeartbeat)
	if isHeartbeat && frame.Component == autopilotComponent && frame.System != 0 && !b.meet(now, frame.System, heartbeat) {
		return false
	}
	if b.firmware == nil || frame.System != b.system {
		return false
	}
	// A receiver on the aircraft may report under its own component id.
	if report, ok := frame.Message.(*common.MessageAdsbVehicle); ok {
		b.receiveTraffic(now, report)
	}
	if frame.Component != autopilotComponent {
		return false
	}
	// A silence must be judged before it is forgotten.
	if !b.telemetry.heardAt.within(longestStreamGap, now) {
		b.supervise(now)
	}
	b.order.observe(now, frame.Sequence)
	b.telemetry.heardAt = mark(now)
	b.rates.count(frame.Message.GetID())
	if !b.receiveOwn(now, frame.Message) {
		b.droppedTelemetry++
	}
	return true
}

// meet reports whether a heartbeat is that of our autopilot.
func (b *Bridge) meet(now time.Duration, system byte, heartbeat *common.MessageHeartbeat) bool {
	kind := firmwares[heartbeat.Autopilot]
	switch {
	case heartbeat.Autopilot == common.MAV_AUTOPILOT_INVALID:
		return false
	case b.system != 0 && system != b.system:
		if !b.rivalAt.within(rivalMemory, now) {
			b.warn("system %d is on the link too, and is ignored; the bridge keeps to system %d", system, b.system)
		}
		b.rival, b.rivalAt = system, mark(now)
		return false
	case kind == nil:
		b.stranger = fmt.Errorf("system %d is a %v, and the bridge flies only PX4 and ArduPlane", system, heartbeat.Autopilot)
		return false
	case b.disconnected(now) != nil:
		b.supervise(now)
		b.system, b.firmware = system, kind
		b.startAfresh(now)
		b.telemetry.heartbeatAt = mark(now)
	}
	return kind == b.firmware
}

// startAfresh forgets all that may have changed while the autopilot was away.
func (b *Bridge) startAfresh(now time.Duration) {
	b.parameters = newParameters(b.firmware, b.system)
	b.world.doubt()
	b.requestStreams(now)
}

// receiveOwn reports false for a message that had to be dropped.
func (b *Bridge) receiveOwn(now time.Duration, received message.Message) bool {
	t := &b.telemetry
	switch m := received.(type) {
	case *common.MessageHeartbeat:
		t.heartbeatAt = mark(now)
		if !b.order.admitMode(now) {
			return false
		}
		t.armed, t.fixedWing = m.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0, m.Type == common.MAV_TYPE_FIXED_WING
		b.observeMode(now, m.CustomMode)
	case *common.MessageVfrHud:
		return b.receiveAirspeed(now, m)
	case *common.MessageSysStatus:
		t.takeHealth(m)
	case *common.MessageExtendedSysState:
		t.landed = m.LandedState
	case *common.MessageCommandAck:
		if m.Command == common.MAV_CMD_DO_SET_MODE && (m.TargetComponent == ownComponent || m.TargetComponent == 0) {
			b.observeVerdict(now, m.Result)
		}
	case *common.MessageTimesync:
		b.clock.takeReply(now, m)
	case *common.MessageParamValue:
		return b.parameters.take(m)
	case *common.MessageGpsGlobalOrigin:
		return b.receiveOrigin(m)
	case *common.MessageHomePosition:
		return b.receiveHome(m)
	case *common.MessageMissionCount, *common.MessageMissionItemInt, *common.MessageMissionAck:
		b.receiveItems(now, m)
	default:
		return b.receiveDecoded(now, b.firmware.decode(m))
	}
	return true
}

func (b *Bridge) receiveDecoded(now time.Duration, decoded any) bool {
	t := &b.telemetry
	switch report := decoded.(type) {
	case Odometry:
		return b.receiveOdometry(now, report)
	case attitudeReport:
		t.attitude = report
	case positionReport:
		const longestSkew = 200 * time.Millisecond
		if t.attitude.SinceBoot != 0 && (report.SinceBoot-t.attitude.SinceBoot).Abs() <= longestSkew {
			report.Attitude, report.BodyRates = t.attitude.Attitude, t.attitude.BodyRates
			return b.receiveOdometry(now, Odometry(report))
		}
	case windEstimate:
		t.air.Wind, t.windAt = report.velocity, mark(now)
	case estimateReport:
		t.estimateInvalid = !report.valid()
	case modeReport:
		if !b.order.admitMode(now) {
			return false
		}
		b.observeMode(now, uint32(report))
	case unusable:
		return false
	}
	return true
}

func (b *Bridge) receiveOdometry(now time.Duration, odometry Odometry) bool {
	t := &b.telemetry
	// No link holds a frame back for this long.
	const rebootStep = 5 * time.Second
	if back := t.newestBootTime - odometry.SinceBoot; back > rebootStep && !t.odometryAt.within(odometryTimeout, now) {
		b.warn("the autopilot has rebooted")
		b.giveUpAtOnce(now, errors.New("the autopilot rebooted"))
		b.clock, t.odometry = clock{}, Odometry{}
		b.startAfresh(now)
	} else if back > 0 || (back == 0 && t.odometryAt.happened) {
		return false
	}
	t.newestBootTime = odometry.SinceBoot
	measuredAt := b.clock.local(now, odometry.SinceBoot)
	if t.estimateInvalid || !b.place(now, &odometry) {
		return true
	}
	odometry.Age = now - measuredAt
	elapsed := odometry.SinceBoot - t.odometry.SinceBoot
	t.odometry, t.odometryAt = odometry, mark(measuredAt)
	b.output.Odometry = append(b.output.Odometry, odometry)

	if elapsed < odometryTimeout && t.flying() && t.airspeedTrouble(now) == nil && t.air.Airspeed > slowestFlight {
		measured, rates := t.measured(), odometry.BodyRates
		sinRoll, cosRoll := math.Sincos(measured.Flown.Roll)
		b.turnGain.Observe(elapsed, measured.Flown, (rates.Pitch*sinRoll+rates.Yaw*cosRoll)/math.Cos(measured.Pitch))
	}
	return true
}

func (b *Bridge) receiveAirspeed(now time.Duration, hud *common.MessageVfrHud) bool {
	b.expireWind(now)
	if !b.telemetry.takeAirspeed(now, hud) {
		return false
	}
	air := b.telemetry.air
	air.TurnGain = b.turnGain.Value()
	if b.telemetry.airspeedTrouble(now) != nil {
		air.Airspeed = 0
	}
	b.output.AirData = append(b.output.AirData, air)
	return true
}

// expireWind keeps an old wind from going out under the stamp of each new airspeed.
func (b *Bridge) expireWind(now time.Duration) {
	if t := &b.telemetry; t.windAt.lasted(windTimeout, now) {
		b.warn("no wind from the autopilot for %v, so the node estimates it", windTimeout)
		t.air.Wind, t.windAt = rollout.Vector{}, moment{}
	}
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
	if o.current = o.newest + int64(int8(step)); !o.newestAt.within(unambiguous, now) {
		o.current = o.newest + int64(step)
	}
	if o.current >= o.newest {
		o.newest, o.newestAt = o.current, mark(now)
	}
}

// admitMode reports whether the frame in hand is no older than the last mode report.
func (o *frameOrder) admitMode(now time.Duration) bool {
	if o.current < o.lastMode && o.lastModeAt.within(crossingTime, now) {
		return false
	}
	o.lastMode, o.lastModeAt = o.current, mark(now)
	return true
}
