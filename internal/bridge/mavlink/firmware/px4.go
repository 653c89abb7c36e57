package bridge

import (
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
)

var px4 = firmware{
	name:     "PX4",
	control:  mode{custom: 0x00060000, main: 6},
	hold:     mode{custom: 0x03040000, main: 4, sub: 3},
	modeName: px4ModeName,
	// Never add the bit that ignores thrust: PX4 then cuts the motor, and stays in OFFBOARD.
	targetMask: common.ATTITUDE_TARGET_TYPEMASK_BODY_ROLL_RATE_IGNORE |
		common.ATTITUDE_TARGET_TYPEMASK_BODY_PITCH_RATE_IGNORE | common.ATTITUDE_TARGET_TYPEMASK_BODY_YAW_RATE_IGNORE,
	earthRadius: geo.PX4Radius,
	streams: append([]stream{
		{message: &common.MessageOdometry{}, hertz: 50},
		{message: &common.MessageWindCov{}, hertz: 2},
		{message: &common.MessageEstimatorStatus{}, hertz: 4},
		// From v1.15. It shows a takeover at once, where the heartbeat lags by up to a second.
		{message: &common.MessageCurrentMode{}, hertz: 20, onChange: true},
	}, commonStreams...),
	bytewise: true, interpret: interpretPX4, decode: decodePX4,
}

func interpretPX4(values *lookup, _ byte) settings {
	plain := func(name string) parameter { return values.need(alias{name, 1}) }
	angle := func(name string) parameter { return values.need(alias{name, degree}) }
	action, timeout := plain("COM_OBL_RC_ACT"), plain("COM_OF_LOSS_T")
	s := settings{
		leastAirspeed: plain("FW_AIRSPD_MIN"), mostAirspeed: plain("FW_AIRSPD_MAX"),
		mostRoll: angle("FW_R_LIM"), leastPitch: angle("FW_P_LIM_MIN"), mostPitch: angle("FW_P_LIM_MAX"),
		throttle: projection.Range{Min: plain("FW_THR_MIN").value, Max: plain("FW_THR_MAX").value},
		cruise:   plain("FW_AIRSPD_TRIM").value, trimThrust: plain("FW_THR_TRIM").value, climbRate: plain("FW_T_CLMB_MAX").value,
		holdRadius:  math.Abs(plain("NAV_LOITER_RAD").value),
		ownICAO:     uint32(max(values.optional("ADSB_ICAO_ID", 0), 0)),
		fenceRadius: values.optional("GF_MAX_HOR_DIST", 0), fenceHeights: projection.Symmetric(math.Inf(1)),
		failsafe: judgeFailsafe(
			demand{action, action.value == 5 || action.value == 3, "5 (Hold) or 3 (Return)"},
			// Sooner than a second, PX4 could fail safe over a gap that the bridge takes for harmless.
			demand{timeout, timeout.value >= 1 && timeout.value <= 3, "from 1 to 3 s"},
		),
	}
	if ceiling := values.optional("GF_MAX_VER_DIST", 0); ceiling > 0 {
		s.fenceHeights.Max = ceiling
	}
	return s
}

// The main mode is in bits 16 to 23, and the sub-mode above it.
var px4Modes = map[uint32]string{
	0x00010000: "MANUAL", 0x00020000: "ALTITUDE", 0x00030000: "POSITION", 0x00050000: "ACRO",
	0x00060000: "OFFBOARD", 0x00070000: "STABILIZED",
	0x02040000: "TAKEOFF", 0x03040000: "HOLD", 0x04040000: "MISSION", 0x05040000: "RETURN", 0x06040000: "LAND",
}

func px4ModeName(custom uint32) string {
	if name, known := px4Modes[custom]; known {
		return name
	}
	return fmt.Sprintf("MODE_%d_%d", custom>>16&0xff, custom>>24)
}

func decodePX4(received message.Message) any {
	switch m := received.(type) {
	case *common.MessageOdometry:
		return decodePX4Odometry(m)
	case *common.MessageWindCov:
		return windReport(m.WindX, m.WindY)
	case *common.MessageEstimatorStatus:
		return estimateReport(m.Flags)
	case *common.MessageCurrentMode:
		return modeReport(m.CustomMode)
	}
	return nil
}

func decodePX4Odometry(m *common.MessageOdometry) any {
	attitude, isRotation := unitQuaternion(m.Q)
	odometry := Odometry{
		SinceBoot: time.Duration(m.TimeUsec) * time.Microsecond,
		Position:  vector(m.X, m.Y, m.Z),
		Velocity:  vector(m.Vx, m.Vy, m.Vz),
		Attitude:  attitude,
		BodyRates: BodyRates{float64(m.Rollspeed), float64(m.Pitchspeed), float64(m.Yawspeed)},
	}
	finite := odometry.sound() && vector(m.Rollspeed, m.Pitchspeed, m.Yawspeed).Finite()
	if !finite || !isRotation || m.FrameId != common.MAV_FRAME_LOCAL_NED {
		return unusable{}
	}
	switch m.ChildFrameId {
	case common.MAV_FRAME_LOCAL_NED:
	case common.MAV_FRAME_BODY_FRD:
		odometry.Velocity = attitude.toWorld(odometry.Velocity)
	default:
		return unusable{}
	}
	return odometry
}
