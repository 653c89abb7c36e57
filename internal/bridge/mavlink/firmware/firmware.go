package bridge

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// firmware is all that differs between one kind of autopilot and another.
type firmware struct {
	name     string
	control  mode // flies our attitude targets
	hold     mode // circles by itself
	modeName func(custom uint32) string

	targetMask       common.ATTITUDE_TARGET_TYPEMASK // makes it take attitude and thrust from a target
	watchesHeartbeat bool                            // its failsafe acts when our heartbeat stops, not when targets do
	holdGrowth       float64                         // its circle grows with this power of true over calibrated airspeed
	earthRadius      float64                         // of its local frame, m
	firstMissionItem int                             // the ones before it are not the user's
	streams          []stream

	// bytewise is set if an integer parameter travels as its own bits, rather than converted to a float.
	bytewise bool
	// interpret makes sense of its parameters. Whichever it looks up are the ones that the bridge reads.
	interpret func(values *lookup, system byte) settings

	// decode turns one of its own messages into an Odometry or one of the reports of telemetry.go.
	// It returns nil for any other, and unusable for one that must be dropped.
	decode func(message.Message) any
}

var firmwares = map[common.MAV_AUTOPILOT]*firmware{
	common.MAV_AUTOPILOT_PX4:           &px4,
	common.MAV_AUTOPILOT_ARDUPILOTMEGA: &arduPlane,
}

type mode struct {
	custom    uint32  // as a heartbeat reports it
	main, sub float32 // as DO_SET_MODE asks for it
}

func (m mode) request() *common.MessageCommandLong {
	return &common.MessageCommandLong{
		Command: common.MAV_CMD_DO_SET_MODE,
		Param1:  float32(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), Param2: m.main, Param3: m.sub,
	}
}
