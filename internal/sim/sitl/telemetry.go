package sitl

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/pkg/rollout"
)

type stream struct {
	id       uint32
	interval time.Duration                    // 0 is off
	build    func(*Autopilot) message.Message // nil for nothing to say
	due      time.Duration
}

func every[M interface {
	comparable
	message.Message
}](hertz float64, build func(*Autopilot) M) stream {
	var none M
	return stream{
		id: none.GetID(), interval: time.Duration(float64(time.Second) / hertz),
		build: func(a *Autopilot) message.Message {
			if built := build(a); built != none {
				return built
			}
			return nil
		},
	}
}

// setInterval takes microseconds, 0 for the default or -1 for off.
func (a *Autopilot) setInterval(id uint32, microseconds float32) bool {
	for i, stock := range a.habits.streams() {
		if stock.id != id {
			continue
		}
		if microseconds < 0 {
			stock.interval = 0
		} else if microseconds > 0 {
			stock.interval = max(time.Duration(microseconds)*time.Microsecond, a.habits.shortestInterval(id))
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
			if built := s.build(a); built != nil {
				outgoing = append(outgoing, built)
			}
		}
	}
	return outgoing
}

func (a *Autopilot) heartbeat() *common.MessageHeartbeat {
	m := &common.MessageHeartbeat{
		Type: common.MAV_TYPE_FIXED_WING, MavlinkVersion: 3, CustomMode: uint32(a.mode), SystemStatus: common.MAV_STATE_ACTIVE,
		BaseMode: common.MAV_MODE_FLAG_SAFETY_ARMED | common.MAV_MODE_FLAG_STABILIZE_ENABLED | common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED,
	}
	a.habits.describe(m)
	return m
}

func (a *Autopilot) health() *common.MessageSysStatus {
	const pitot = common.MAV_SYS_STATUS_SENSOR_DIFFERENTIAL_PRESSURE
	m := &common.MessageSysStatus{OnboardControlSensorsPresent: pitot, OnboardControlSensorsEnabled: pitot}
	switch a.Pitot {
	case PitotAbsent:
		m = &common.MessageSysStatus{}
	case PitotSound, PitotBlocked:
		m.OnboardControlSensorsHealth = pitot
	}
	if !a.TransmitterLost {
		m.OnboardControlSensorsHealth |= common.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
	}
	return m
}

func (a *Autopilot) channels() *common.MessageRcChannels {
	const off, middle = 1000, 1500
	m := &common.MessageRcChannels{
		TimeBootMs: uint32(a.sinceBoot().Milliseconds()), Chancount: 8, Rssi: math.MaxUint8,
		Chan1Raw: middle, Chan2Raw: middle, Chan3Raw: middle, Chan4Raw: middle, Chan5Raw: off, Chan6Raw: off, Chan7Raw: off, Chan8Raw: off,
	}
	if !a.TransmitterLost {
		m.Chan7Raw = max(a.Switch, off)
	}
	return m
}

// estimateFlags are as recorded from the real ones: ArduPlane's, airborne and with no position.
func (a *Autopilot) estimateFlags() uint16 {
	if a.EstimateInvalid {
		return 167
	}
	return 831
}

func (a *Autopilot) landedState() *common.MessageExtendedSysState {
	return &common.MessageExtendedSysState{LandedState: common.MAV_LANDED_STATE_IN_AIR, VtolState: a.Transition}
}

func (a *Autopilot) hud() *common.MessageVfrHud {
	measured, velocity := a.body.Measured(), a.body.Velocity()
	calibrated := measured.Flown.Airspeed * math.Sqrt(relativeDensity(a.altitude()))
	switch a.Pitot {
	case PitotBlocked:
		calibrated = 1
	case PitotLost, PitotAbsent:
		calibrated = a.habits.airspeedWithoutSensor(calibrated)
	}
	return &common.MessageVfrHud{
		Airspeed: float32(calibrated + a.config.AirspeedNoise*a.random.NormFloat64()), Groundspeed: float32(velocity.Level().Norm()),
		Heading: int16(a.heading()), Throttle: uint16(100 * measured.Thrust), Alt: float32(a.altitude()), Climb: float32(-velocity.Down),
	}
}

func (a *Autopilot) eulerAttitude() *common.MessageAttitude {
	roll, pitch, yaw := a.angles()
	const showsTrim = 1 << 8
	if int(a.parameters["FLIGHT_OPTIONS"].value)&showsTrim != 0 {
		pitch += a.parameters["PTCH_TRIM_DEG"].value * math.Pi / 180
	}
	m := &common.MessageAttitude{TimeBootMs: uint32(a.sinceBoot().Milliseconds()), Roll: float32(roll), Pitch: float32(pitch), Yaw: float32(yaw)}
	m.Rollspeed, m.Pitchspeed, m.Yawspeed = narrow(a.bodyRates)
	return m
}

func (a *Autopilot) localPosition() *common.MessageLocalPositionNed {
	m := &common.MessageLocalPositionNed{TimeBootMs: uint32(a.sinceBoot().Milliseconds())}
	m.X, m.Y, m.Z = narrow(a.estimatedPosition())
	m.Vx, m.Vy, m.Vz = narrow(a.body.Velocity())
	return m
}

func (a *Autopilot) globalPosition() *common.MessageGlobalPositionInt {
	position, velocity := a.body.State().Position.Add(a.drift), a.body.Velocity().Scale(100)
	m := &common.MessageGlobalPositionInt{
		TimeBootMs: uint32(a.sinceBoot().Milliseconds()), RelativeAlt: int32(-1e3 * position.Down),
		Vx: int16(velocity.North), Vy: int16(velocity.East), Vz: int16(velocity.Down), Hdg: uint16(100 * a.heading()),
	}
	m.Lat, m.Lon, m.Alt = a.OnEarth(position)
	return m
}

func (a *Autopilot) origin() *common.MessageGpsGlobalOrigin {
	m := &common.MessageGpsGlobalOrigin{}
	m.Latitude, m.Longitude, m.Altitude = a.OnEarth(a.localOrigin)
	return m
}

func (a *Autopilot) home() *common.MessageHomePosition {
	m := &common.MessageHomePosition{}
	m.Latitude, m.Longitude, m.Altitude = a.OnEarth(rollout.Vector{})
	m.X, m.Y, m.Z = narrow(a.localOrigin.Scale(-1))
	return m
}

// OnEarth returns a true position in MAVLink's units. It treats the earth as flat round the origin.
func (a *Autopilot) OnEarth(position rollout.Vector) (latitude, longitude, altitude int32) {
	origin, perMetre := a.config.Origin, 180/math.Pi/a.habits.earthRadius()
	east := origin.Longitude + perMetre*position.East/math.Cos(origin.Latitude*math.Pi/180)
	return int32(math.Round(1e7 * (origin.Latitude + perMetre*position.North))), int32(math.Round(1e7 * math.Remainder(east, 360))),
		int32(math.Round(1e3 * (origin.Altitude - position.Down)))
}

func (a *Autopilot) estimatedPosition() rollout.Vector {
	return a.body.State().Position.Add(a.drift).Sub(a.localOrigin)
}

func (a *Autopilot) altitude() float64 {
	return a.config.Origin.Altitude - a.body.State().Position.Down - a.drift.Down
}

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
