package sitl

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const earthRadius = 6371000 // m; PX4 projects onto a sphere

type stream struct {
	id       uint32
	interval time.Duration // 0 is off
	build    func(*Autopilot) message.Message
	due      time.Duration
}

func every[M message.Message](hertz float64, build func(*Autopilot) M) stream {
	var kind M
	return stream{
		id: kind.GetID(), interval: time.Duration(float64(time.Second) / hertz),
		build: func(a *Autopilot) message.Message { return build(a) },
	}
}

// onboardStreams are at the rates of PX4's link to a companion computer.
func onboardStreams() []stream {
	return []stream{
		every(1, (*Autopilot).heartbeat), every(0.5, (*Autopilot).currentMode), every(5, (*Autopilot).landedState),
		every(10, (*Autopilot).wind), every(10, (*Autopilot).hud), every(30, (*Autopilot).odometry),
		every(100, (*Autopilot).eulerAttitude), every(30, (*Autopilot).localPosition), every(10, (*Autopilot).globalPosition),
	}
}

// setInterval takes microseconds, 0 for the default or -1 for off. The heartbeat's rate is fixed.
func (a *Autopilot) setInterval(id uint32, microseconds float32) bool {
	for i, stock := range onboardStreams() {
		if stock.id != id || id == (*common.MessageHeartbeat)(nil).GetID() {
			continue
		}
		if microseconds != 0 {
			stock.interval = time.Duration(max(microseconds, 0)) * time.Microsecond
		}
		stock.due = a.now
		a.streams[i] = stock
		return true
	}
	return false
}

func (a *Autopilot) appendTelemetry(outgoing []message.Message) []message.Message {
	for i := range a.streams {
		if s := &a.streams[i]; s.interval > 0 && a.now > s.due {
			s.due = max(s.due+s.interval, a.now-Period)
			outgoing = append(outgoing, s.build(a))
		}
	}
	return outgoing
}

func (a *Autopilot) heartbeat() *common.MessageHeartbeat {
	status := common.MAV_STATE_ACTIVE
	if a.mode != a.intended {
		status = common.MAV_STATE_CRITICAL
	}
	return &common.MessageHeartbeat{
		Type: common.MAV_TYPE_FIXED_WING, Autopilot: common.MAV_AUTOPILOT_PX4, MavlinkVersion: 3,
		BaseMode:   common.MAV_MODE_FLAG_SAFETY_ARMED | common.MAV_MODE_FLAG_STABILIZE_ENABLED | common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED,
		CustomMode: uint32(a.mode), SystemStatus: status,
	}
}

func (a *Autopilot) currentMode() *common.MessageCurrentMode {
	return &common.MessageCurrentMode{CustomMode: uint32(a.mode), IntendedCustomMode: uint32(a.intended)}
}

func (a *Autopilot) landedState() *common.MessageExtendedSysState {
	return &common.MessageExtendedSysState{LandedState: common.MAV_LANDED_STATE_IN_AIR}
}

// wind is the steady, level part: an estimator does not follow gusts.
func (a *Autopilot) wind() *common.MessageWindCov {
	north, east, _ := narrow(a.config.Wind)
	return &common.MessageWindCov{TimeUsec: uint64(a.now.Microseconds()), WindX: north, WindY: east, WindAlt: float32(a.altitude())}
}

func (a *Autopilot) hud() *common.MessageVfrHud {
	measured, velocity := a.body.Measured(), a.body.Velocity()
	calibrated := measured.Flown.Airspeed * math.Sqrt(relativeDensity(a.altitude()))
	return &common.MessageVfrHud{
		Airspeed: float32(calibrated + a.config.AirspeedNoise*a.random.NormFloat64()), Groundspeed: float32(velocity.Level().Norm()),
		Heading: int16(a.heading()), Throttle: uint16(100 * measured.Thrust), Alt: float32(a.altitude()), Climb: float32(-velocity.Down),
	}
}

func (a *Autopilot) odometry() *common.MessageOdometry {
	m := &common.MessageOdometry{
		TimeUsec: uint64(a.now.Microseconds()), FrameId: common.MAV_FRAME_LOCAL_NED, ChildFrameId: common.MAV_FRAME_LOCAL_NED,
		Q: toWire(a.attitude()), ResetCounter: a.resets, EstimatorType: common.MAV_ESTIMATOR_TYPE_AUTOPILOT,
	}
	m.X, m.Y, m.Z = narrow(a.estimatedPosition())
	m.Vx, m.Vy, m.Vz = narrow(a.body.Velocity())
	m.Rollspeed, m.Pitchspeed, m.Yawspeed = narrow(a.bodyRates)
	for i := range m.PoseCovariance { // NaN is MAVLink's "unknown", and real messages are full of it.
		m.PoseCovariance[i], m.VelocityCovariance[i] = float32(math.NaN()), float32(math.NaN())
	}
	return m
}

func (a *Autopilot) eulerAttitude() *common.MessageAttitude {
	roll, pitch, yaw := a.angles()
	m := &common.MessageAttitude{TimeBootMs: uint32(a.now.Milliseconds()), Roll: float32(roll), Pitch: float32(pitch), Yaw: float32(yaw)}
	m.Rollspeed, m.Pitchspeed, m.Yawspeed = narrow(a.bodyRates)
	return m
}

func (a *Autopilot) localPosition() *common.MessageLocalPositionNed {
	m := &common.MessageLocalPositionNed{TimeBootMs: uint32(a.now.Milliseconds())}
	m.X, m.Y, m.Z = narrow(a.estimatedPosition())
	m.Vx, m.Vy, m.Vz = narrow(a.body.Velocity())
	return m
}

// globalPosition treats the earth as flat around the origin.
func (a *Autopilot) globalPosition() *common.MessageGlobalPositionInt {
	const degrees = 180 / math.Pi
	origin, position, velocity := a.config.Origin, a.estimatedPosition(), a.body.Velocity().Scale(100)
	longitude := origin.Longitude + degrees*position.East/earthRadius/math.Cos(origin.Latitude/degrees)
	return &common.MessageGlobalPositionInt{
		TimeBootMs: uint32(a.now.Milliseconds()),
		Lat:        int32(1e7 * (origin.Latitude + degrees*position.North/earthRadius)), Lon: int32(1e7 * math.Remainder(longitude, 360)),
		Alt: int32(1e3 * a.altitude()), RelativeAlt: int32(-1e3 * position.Down),
		Vx: int16(velocity.North), Vy: int16(velocity.East), Vz: int16(velocity.Down), Hdg: uint16(100 * a.heading()),
	}
}

func (a *Autopilot) estimatedPosition() rollout.Vector { return a.body.State().Position.Add(a.drift) }

func (a *Autopilot) altitude() float64 { return a.config.Origin.Altitude - a.estimatedPosition().Down }

// heading is in degrees, from 0 to 360.
func (a *Autopilot) heading() float64 { return math.Mod(a.body.State().Yaw*180/math.Pi+360, 360) }

// relativeDensity is that of the standard atmosphere, from its temperature and pressure.
func relativeDensity(altitude float64) float64 {
	temperature := 1 - 0.0065*altitude/288.15
	return math.Pow(temperature, 5.25588) / temperature
}

func narrow(v rollout.Vector) (north, east, down float32) {
	return float32(v.North), float32(v.East), float32(v.Down)
}
