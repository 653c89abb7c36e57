package geo

// MAV_CMD values.
const (
	commandShoot           = 203
	commandTriggerDistance = 206
	commandStartImages     = 2000
	commandStopImages      = 2001
	commandTriggerControl  = 2003
)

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

// Shutter is what a command does to a camera that fires over and over.
type Shutter int

// A command leaves it as it is, starts it or stops it.
const (
	Unchanged Shutter = iota
	Started
	Stopped
)

// Shutter tells the commands that begin and end a survey line. A video is no survey.
func (i *Item) Shutter() Shutter {
	on := i.Params[0] > 0
	switch i.Command {
	case commandTriggerDistance:
	case commandTriggerControl:
		if !on && i.Params[0] != 0 {
			return Unchanged
		}
	case commandStartImages:
		if on = i.Params[1] > 0 && i.Params[2] != 1; !on {
			return Unchanged
		}
	case commandStopImages:
		on = false
	default:
		return Unchanged
	}
	if on {
		return Started
	}
	return Stopped
}

// Triggering says when a camera fires after this command: at once, and then every so many metres or seconds, unless those are 0.
func (i *Item) Triggering() (atOnce bool, metres, seconds float64) {
	switch i.Command {
	case commandTriggerDistance:
		return i.Params[2] == 1, max(orZero(i.Params[0]), 0), 0
	case commandStartImages:
		if i.Shutter() == Started {
			seconds = i.Params[1]
		}
		return true, 0, seconds
	}
	return i.Command == commandShoot && i.Position.Latitude == 1, 0, 0 // Parameter 5 fires.
}

// Stop returns the command that undoes one which starts the shutter.
func (i *Item) Stop() Item {
	stop := Item{Number: i.Number, Command: i.Command, Frame: i.Frame}
	switch i.Command {
	case commandTriggerDistance:
		stop.Params[3] = i.Params[3] // which camera
	case commandTriggerControl:
		stop.Params = [4]float64{0, -1, -1, i.Params[3]}
	case commandStartImages:
		stop.Command, stop.Params[0] = commandStopImages, i.Params[0]
	}
	return stop
}

// Momentary reports a command that belongs to its place, such as a photograph or a drop. The others set something that lasts.
func (i *Item) Momentary() bool {
	kind := payloadCommands[i.Command]
	return kind == "servo" || kind == "relay" || i.Command == commandShoot || i.Command == commandStartImages && i.Shutter() == Unchanged
}

// PayloadCommand is an item that passes [IsPayload], and whose place has come.
type PayloadCommand struct {
	Sequence uint64 // from 1
	Item     Item
}
