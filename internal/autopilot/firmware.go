package autopilot

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// firmware is all that differs between one kind of autopilot and another.
type firmware struct {
	control  mode // flies our attitude targets
	hold     mode // circles by itself
	modeName func(custom uint32) string

	targetMask common.ATTITUDE_TARGET_TYPEMASK // makes it take attitude and thrust from a target
	streams    []stream

	// decode turns one of its own messages into an Odometry, a windEstimate or a modeReport.
	// It returns nil for any other, and unusable for one that must be dropped.
	decode func(message.Message) any
}

var firmwares = map[common.MAV_AUTOPILOT]*firmware{
	common.MAV_AUTOPILOT_PX4: &px4,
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

type stream struct {
	message message.Message
	hertz   float32
}

func (s stream) request() *common.MessageCommandLong {
	return &common.MessageCommandLong{
		Command: common.MAV_CMD_SET_MESSAGE_INTERVAL, Param1: float32(s.message.GetID()), Param2: 1e6 / s.hertz,
	}
}
