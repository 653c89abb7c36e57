package autopilot

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

var px4 = firmware{
	control:  mode{custom: 0x00060000, main: 6},
	hold:     mode{custom: 0x03040000, main: 4, sub: 3},
	modeName: px4ModeName,
	// Never add the bit that ignores thrust: PX4 then cuts the motor, and stays in OFFBOARD.
	targetMask: common.ATTITUDE_TARGET_TYPEMASK_BODY_ROLL_RATE_IGNORE |
		common.ATTITUDE_TARGET_TYPEMASK_BODY_PITCH_RATE_IGNORE | common.ATTITUDE_TARGET_TYPEMASK_BODY_YAW_RATE_IGNORE,
	streams: []stream{
		{&common.MessageOdometry{}, 50},
		{&common.MessageVfrHud{}, 25},
		{&common.MessageWindCov{}, 2},
		{&common.MessageExtendedSysState{}, 2},
		// From v1.15. It shows a takeover sooner than the heartbeat, which lags by up to a second.
		{&common.MessageCurrentMode{}, 10},
	},
	decode: decodePX4,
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
		if wind := vector(m.WindX, m.WindY, 0); wind.Finite() {
			return windEstimate{wind}
		}
		return unusable{}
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
		Resets:    m.ResetCounter,
	}
	finite := odometry.Position.Finite() && odometry.Velocity.Finite() && vector(m.Rollspeed, m.Pitchspeed, m.Yawspeed).Finite()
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
