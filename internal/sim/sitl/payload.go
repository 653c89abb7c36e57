package sitl

import (
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// camera is fired by the autopilot, as it flies.
type camera struct {
	distance float64 // between photographs, m; 0 while off
	last     rollout.Vector
}

// operatePayload reports false for a command that is not for a payload. Only the camera has any effect.
func (a *Autopilot) operatePayload(command *common.MessageCommandLong) bool {
	switch command.Command {
	case common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
		a.camera = camera{float64(command.Param1), a.body.State().Position}
		if command.Param3 == 1 {
			a.photograph()
		}
	case common.MAV_CMD_DO_DIGICAM_CONTROL:
		if command.Param5 == 1 {
			a.photograph()
		}
	case common.MAV_CMD_DO_SET_SERVO, common.MAV_CMD_DO_SET_RELAY:
		return a.config.Firmware == ArduPlane
	case common.MAV_CMD_DO_DIGICAM_CONFIGURE, common.MAV_CMD_DO_MOUNT_CONTROL, common.MAV_CMD_DO_SET_ROI_LOCATION, common.MAV_CMD_DO_SET_ROI_NONE:
	default:
		return false
	}
	return true
}

func (a *Autopilot) triggerCamera() {
	// There is no AUTO here, so with CAM_AUTO_ONLY it never fires by distance.
	if c := &a.camera; c.distance > 0 && a.parameters["CAM_AUTO_ONLY"].value == 0 && a.body.State().Position.Sub(c.last).Level().Norm() >= c.distance {
		a.photograph()
	}
}

func (a *Autopilot) photograph() {
	if a.camera.last = a.body.State().Position; a.parameters["CAM1_TYPE"].value+a.parameters["TRIG_MODE"].value > 0 {
		a.counts.Photographs++
	}
}
