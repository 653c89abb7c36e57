package firmware

import (
	"errors"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
)

var px4 = Firmware{
	name: "PX4", control: 0x00060000, hold: 0x03040000,
	// The main mode is in bits 16 to 23, and the sub-mode above it.
	modes: map[uint32]string{
		0x00010000: "MANUAL", 0x00020000: "ALTITUDE", 0x00030000: "POSITION", 0x00050000: "ACRO",
		0x00060000: "OFFBOARD", 0x00070000: "STABILIZED",
		0x02040000: "TAKEOFF", 0x03040000: "HOLD", 0x04040000: "MISSION", 0x05040000: "RETURN", 0x06040000: "LAND",
	},
	split: func(custom uint32) []uint32 { return []uint32{custom >> 16 & 0xff, custom >> 24} },
	// Never add the bit that ignores thrust: PX4 then cuts the motor, and stays in OFFBOARD.
	TargetMask: common.ATTITUDE_TARGET_TYPEMASK_BODY_ROLL_RATE_IGNORE |
		common.ATTITUDE_TARGET_TYPEMASK_BODY_PITCH_RATE_IGNORE | common.ATTITUDE_TARGET_TYPEMASK_BODY_YAW_RATE_IGNORE,
	EarthRadius: geo.PX4Radius, RalliesOnGround: true,
	Streams: append([]Stream{
		{Message: &common.MessageOdometry{}, Hertz: 50},
		{Message: &common.MessageWindCov{}, Hertz: 2},
		{Message: &common.MessageEstimatorStatus{}, Hertz: 4},
		// From v1.15. It shows a takeover at once, where the heartbeat lags by up to a second.
		{Message: &common.MessageCurrentMode{}, Hertz: 20, OnChange: true},
	}, commonStreams...),
	Throttled: "the port's MAV_n_RATE, which is only 1200 B/s by default on TELEM1, and its baud rate",
	Bytewise:  true, interpret: interpretPX4, Decode: decodePX4, SetCurrent: setPX4Current, Address: addressPX4,
}

func interpretPX4(values *lookup) engagement.Settings {
	angle := func(name string) engagement.Parameter { return values.need(alias{name, degree}) }
	action, timeout := values.plain("COM_OBL_RC_ACT"), values.plain("COM_OF_LOSS_T")
	s := engagement.Settings{
		LeastAirspeed: values.plain("FW_AIRSPD_MIN"), MostAirspeed: values.plain("FW_AIRSPD_MAX"),
		MostRoll: angle("FW_R_LIM"), LeastPitch: angle("FW_P_LIM_MIN"), MostPitch: angle("FW_P_LIM_MAX"),
		Throttle: projection.Range{Min: values.plain("FW_THR_MIN").Value, Max: values.plain("FW_THR_MAX").Value},
		Cruise:   values.plain("FW_AIRSPD_TRIM").Value, TrimThrust: values.plain("FW_THR_TRIM").Value, ClimbRate: values.plain("FW_T_CLMB_MAX").Value,
		HoldRadius: math.Abs(values.plain("NAV_LOITER_RAD").Value),
		OwnICAO:    uint32(max(values.optional("ADSB_ICAO_ID", 0), 0)),
		// Under 2 it only warns.
		Fence: engagement.FenceSettings{Enforced: values.plain("GF_ACTION").Value >= 2, Radius: max(values.optional("GF_MAX_HOR_DIST", 0), 0), Floor: noFloor, Ceiling: noCeiling},
		Failsafe: judgeFailsafe(
			demand{action, action.Value == 5 || action.Value == 3, "5 (Hold) or 3 (Return)"},
			// Sooner than a second, PX4 could fail safe over a gap that the bridge takes for harmless.
			demand{timeout, timeout.Value >= 1 && timeout.Value <= 3, "from 1 to 3 s"},
		),
	}
	if ceiling := values.optional("GF_MAX_VER_DIST", 0); ceiling > 0 {
		s.Fence.Ceiling.Metres = ceiling
	}
	const nearest, notHome, nearestOrLanding = 0, 1, 3 // The others follow the mission.
	kind := values.optional("RTL_TYPE", nearest)
	s.Return = engagement.ReturnSettings{Height: values.plain("RTL_RETURN_ALT").Value, KeepsHigher: true, OrHome: kind == nearest || kind == nearestOrLanding}
	s.Return.ToRally = s.Return.OrHome || kind == notHome
	if values.optional("TRIG_MODE", 0) == 0 {
		s.Camera = errors.New("no photograph is taken: TRIG_MODE is 0")
	}
	return s
}

// setPX4Current is a message, since PX4 does not take the command. It has no answer but MISSION_CURRENT.
func setPX4Current(system byte, item uint16) message.Message {
	return &common.MessageMissionSetCurrent{TargetSystem: system, TargetComponent: autopilotComponent, Seq: item}
}

// addressPX4 sends to the camera what PX4 leaves to it. A single photograph goes by way of PX4's trigger, which numbers and logs it.
func addressPX4(command *common.MessageCommandLong) {
	switch command.Command {
	case common.MAV_CMD_IMAGE_START_CAPTURE, common.MAV_CMD_IMAGE_STOP_CAPTURE, common.MAV_CMD_SET_CAMERA_MODE:
		if command.Command == common.MAV_CMD_IMAGE_START_CAPTURE && command.Param3 == 1 {
			*command = common.MessageCommandLong{
				TargetSystem: command.TargetSystem, TargetComponent: autopilotComponent, Command: common.MAV_CMD_DO_DIGICAM_CONTROL, Param5: 1,
			}
		} else if command.TargetComponent = byte(common.MAV_COMP_ID_CAMERA); command.Param1 > float32(autopilotComponent) && command.Param1 <= math.MaxUint8 {
			command.TargetComponent = byte(command.Param1)
		}
	case common.MAV_CMD_VIDEO_START_CAPTURE, common.MAV_CMD_VIDEO_STOP_CAPTURE, common.MAV_CMD_SET_CAMERA_ZOOM, common.MAV_CMD_SET_CAMERA_FOCUS:
		command.TargetComponent = byte(common.MAV_COMP_ID_CAMERA)
	}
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
		return CustomMode(m.CustomMode)
	}
	return decodeHalf(received)
}

func decodePX4Odometry(m *common.MessageOdometry) any {
	attitude, isRotation := unitQuaternion(m.Q)
	odometry := engagement.Odometry{
		SinceBoot: time.Duration(m.TimeUsec) * time.Microsecond,
		Position:  vector(m.X, m.Y, m.Z),
		Velocity:  vector(m.Vx, m.Vy, m.Vz),
		Attitude:  attitude,
		BodyRates: engagement.BodyRates{Roll: float64(m.Rollspeed), Pitch: float64(m.Pitchspeed), Yaw: float64(m.Yawspeed)},
	}
	if !sound(odometry) || !vector(m.Rollspeed, m.Pitchspeed, m.Yawspeed).Finite() || !isRotation || m.FrameId != common.MAV_FRAME_LOCAL_NED {
		return Unusable{}
	}
	switch m.ChildFrameId {
	case common.MAV_FRAME_LOCAL_NED:
	case common.MAV_FRAME_BODY_FRD:
		odometry.Velocity = toWorld(attitude, odometry.Velocity)
	default:
		return Unusable{}
	}
	return odometry
}
