package geo

// payloadCommands are all that a mission may have sent to the autopilot, by MAV_CMD.
// None of them arms, changes a mode or a parameter, or ends the flight.
var payloadCommands = map[int]string{
	181: "relay", 182: "relay", // DO_SET_RELAY, DO_REPEAT_RELAY
	183: "servo", 184: "servo", 187: "servo", // DO_SET_SERVO, DO_REPEAT_SERVO, DO_SET_ACTUATOR
	195: "region of interest", 196: "region of interest", // DO_SET_ROI_LOCATION, DO_SET_ROI_WPNEXT_OFFSET
	197: "region of interest", 201: "region of interest", // DO_SET_ROI_NONE, DO_SET_ROI
	202: "camera", 203: "camera", // DO_DIGICAM_CONFIGURE, DO_DIGICAM_CONTROL
	204: "gimbal", 205: "gimbal", // DO_MOUNT_CONFIGURE, DO_MOUNT_CONTROL
	206: "camera", 214: "camera", // DO_SET_CAM_TRIGG_DIST, DO_SET_CAM_TRIGG_INTERVAL
	530: "camera", 531: "camera", 532: "camera", // SET_CAMERA_MODE, SET_CAMERA_ZOOM, SET_CAMERA_FOCUS
	1000: "gimbal", 1001: "gimbal", // DO_GIMBAL_MANAGER_PITCHYAW, DO_GIMBAL_MANAGER_CONFIGURE
	2000: "camera", 2001: "camera", 2003: "camera", // IMAGE_START_CAPTURE, IMAGE_STOP_CAPTURE, DO_TRIGGER_CONTROL
	2500: "camera", 2501: "camera", // VIDEO_START_CAPTURE, VIDEO_STOP_CAPTURE
}

// IsPayload reports whether a MAV_CMD may be sent to the autopilot on a mission's behalf.
func IsPayload(command int) bool { return payloadCommands[command] != "" }

// PayloadCommand is an item that passes [IsPayload], and whose place has come.
type PayloadCommand struct {
	Sequence uint64 // from 1
	Item     Item
}
