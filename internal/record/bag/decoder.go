package bag

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/record/bag/cdr"
	"github.com/pimppi/pimppi/internal/topics/rep103"
)

// StartType is the type of the first message in a bag that has a journal.
const StartType = journalPackage + "Start"

// InputTopics are those of Topics that the node listens to.
var InputTopics = []string{"odometry", "air_data", "autopilot_state", "goal", "path", "obstacles", "fence"}

// InJournal reports whether messages of a type are entries.
func InJournal(messageType string) bool { return strings.HasPrefix(messageType, journalPackage) }

// Decoder reads the messages of one topic.
type Decoder struct {
	layout *cdr.Type
	entry  reflect.Type // nil if they are no entries that this release knows
}

// NewDecoder goes by the bag's own schema or, where that is empty, by this release's.
func NewDecoder(messageType, schema string) (*Decoder, error) {
	definitions := library()
	if schema != "" {
		definitions = cdr.Library{}
		definitions.Add(messageType, schema)
	}
	layout, err := definitions.Type(messageType)
	d := &Decoder{layout: layout}
	if known := slices.IndexFunc(journalKinds, func(k kind) bool { return journalPackage+k.message == messageType }); known >= 0 {
		d.entry = reflect.TypeOf(journalKinds[known].example)
	}
	return d, err
}

// Entry decodes a message of the journal.
func (d *Decoder) Entry(data []byte) (Entry, error) {
	var line struct{ Entry Entry }
	if d.entry == nil {
		err := d.layout.Decode(data, &line)
		return line.Entry, err
	}
	what := reflect.New(d.entry)
	err := d.layout.Decode(data, &line, what.Interface())
	line.Entry.What = what.Elem().Interface()
	return line.Entry, err
}

// Message decodes a message of one of InputTopics. It passes the name of each frame through rename.
func (d *Decoder) Message(topic string, data []byte, rename func(frame string) string) (rep103.Message, error) {
	readPose := func(m poseMessage) rep103.Pose {
		return rep103.Pose{Frame: rename(m.Header.FrameID), Position: m.Pose.Position, Orientation: m.Pose.Orientation}
	}
	switch topic {
	case "odometry":
		return decodeAs(d, data, func(m odometryMessage) rep103.Message {
			return rep103.Odometry{
				Stamp: m.Header.time(), Frame: rename(m.Header.FrameID), ChildFrame: m.ChildFrameID,
				Position: m.Pose.Pose.Position, Orientation: m.Pose.Pose.Orientation, Linear: m.Twist.Twist.Linear, Angular: m.Twist.Twist.Angular,
			}
		})
	case "air_data":
		return decodeAs(d, data, func(m airDataMessage) rep103.Message {
			return rep103.AirData{
				Stamp: m.Header.time(), Frame: rename(m.Header.FrameID), TrueAirspeed: m.TrueAirspeed, Wind: m.Wind, HasWind: m.HasWind, TurnGain: m.TurnGain,
			}
		})
	case "autopilot_state":
		return decodeAs(d, data, func(m autopilotMessage) rep103.Message {
			return rep103.AutopilotState{
				Stamp: m.Header.time(), Connected: m.Connected, Armed: m.Armed, Engaged: m.Engaged, Mode: m.Mode, HoldRadius: m.HoldRadius,
			}
		})
	case "goal":
		return decodeAs(d, data, func(m poseMessage) rep103.Message { return readPose(m) })
	case "path":
		return decodeAs(d, data, func(m pathMessage) rep103.Message {
			path := rep103.Path{Frame: rename(m.Header.FrameID)}
			for _, waypoint := range m.Poses {
				path.Poses = append(path.Poses, readPose(waypoint))
			}
			return path
		})
	case "obstacles":
		return decodeAs(d, data, func(m obstaclesMessage) rep103.Message {
			return rep103.Obstacles{Stamp: m.Header.time(), Frame: rename(m.Header.FrameID), Source: m.Source, List: m.Obstacles}
		})
	case "fence":
		return decodeAs(d, data, func(m fenceMessage) rep103.Message {
			m.Frame = rename(m.Header.FrameID)
			return m.SourcedFence
		})
	}
	return nil, fmt.Errorf("the node does not listen to %s", topic)
}

func decodeAs[M any](d *Decoder, data []byte, convert func(M) rep103.Message) (rep103.Message, error) {
	var message M
	if err := d.layout.Decode(data, &message); err != nil {
		return nil, err
	}
	return convert(message), nil
}
