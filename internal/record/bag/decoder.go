package bag

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/record/bag/cdr"
	"github.com/pimppi/pimppi/internal/topics"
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
func (d *Decoder) Message(topic string, data []byte, rename func(frame string) string) (topics.Message, error) {
	readPose := func(m poseMessage) topics.Pose {
		return topics.Pose{Frame: rename(m.Header.FrameID), Position: m.Pose.Position, Orientation: m.Pose.Orientation}
	}
	switch topic {
	case "odometry":
		return decodeAs(d, data, func(m odometryMessage) topics.Message {
			return topics.Odometry{
				Stamp: m.Header.time(), Frame: rename(m.Header.FrameID), ChildFrame: m.ChildFrameID,
				Position: m.Pose.Pose.Position, Orientation: m.Pose.Pose.Orientation, Linear: m.Twist.Twist.Linear, Angular: m.Twist.Twist.Angular,
			}
		})
	case "air_data":
		return decodeAs(d, data, func(m airDataMessage) topics.Message {
			return topics.AirData{
				Stamp: m.Header.time(), Frame: rename(m.Header.FrameID), TrueAirspeed: m.TrueAirspeed, Wind: m.Wind, HasWind: m.HasWind, TurnGain: m.TurnGain,
			}
		})
	case "autopilot_state":
		return decodeAs(d, data, func(m autopilotMessage) topics.Message {
			return topics.AutopilotState{
				Stamp: m.Header.time(), Connected: m.Connected, Armed: m.Armed, Engaged: m.Engaged, Mode: m.Mode, HoldRadius: m.HoldRadius,
			}
		})
	case "goal":
		return decodeAs(d, data, func(m poseMessage) topics.Message { return readPose(m) })
	case "path":
		return decodeAs(d, data, func(m pathMessage) topics.Message {
			path := topics.Path{Frame: rename(m.Header.FrameID)}
			for _, waypoint := range m.Poses {
				path.Poses = append(path.Poses, readPose(waypoint))
			}
			return path
		})
	case "obstacles":
		return decodeAs(d, data, func(m obstaclesMessage) topics.Message {
			return topics.Obstacles{Stamp: m.Header.time(), Frame: rename(m.Header.FrameID), Source: m.Source, List: m.Obstacles}
		})
	case "fence":
		return decodeAs(d, data, func(m fenceMessage) topics.Message {
			m.Frame = rename(m.Header.FrameID)
			return m.SourcedFence
		})
	}
	return nil, fmt.Errorf("the node does not listen to %s", topic)
}

func decodeAs[M any](d *Decoder, data []byte, convert func(M) topics.Message) (topics.Message, error) {
	var message M
	if err := d.layout.Decode(data, &message); err != nil {
		return nil, err
	}
	return convert(message), nil
}
