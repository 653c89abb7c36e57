package topics

import (
	"reflect"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
)

// Topic joins a topic's name and ROS type to the struct of its messages.
type Topic struct {
	Name, Type string
	Shape      reflect.Type
}

// All lists the topics. Replay plays those whose messages are an [Input], and at equal times in this order.
var All = []Topic{
	{"odometry", "nav_msgs/msg/Odometry", reflect.TypeFor[Odometry]()},
	{"air_data", "pimppi_msgs/msg/AirData", reflect.TypeFor[AirData]()},
	{"autopilot_state", "pimppi_msgs/msg/AutopilotState", reflect.TypeFor[AutopilotState]()},
	{"goal", "geometry_msgs/msg/PoseStamped", reflect.TypeFor[PoseStamped]()},
	{"path", "nav_msgs/msg/Path", reflect.TypeFor[Path]()},
	{"obstacles", "pimppi_msgs/msg/ObstacleArray", reflect.TypeFor[ObstacleArray]()},
	{"fence", "pimppi_msgs/msg/Fence", reflect.TypeFor[Fence]()},
	{"origin", "pimppi_msgs/msg/Origin", reflect.TypeFor[Origin]()},
	{"setpoint", "pimppi_msgs/msg/Setpoint", reflect.TypeFor[Setpoint]()},
	{"way_out", "pimppi_msgs/msg/WayOut", reflect.TypeFor[WayOut]()},
	{"status", "pimppi_msgs/msg/Status", reflect.TypeFor[Status]()},
	{"plan", "nav_msgs/msg/Path", reflect.TypeFor[Plan]()},
}

// Named returns a topic of All, or the zero value.
func Named(name string) Topic {
	if i := slices.IndexFunc(All, func(topic Topic) bool { return topic.Name == name }); i >= 0 {
		return All[i]
	}
	return Topic{}
}

// Input is a pointer to a message that guidance takes.
type Input interface {
	// Input converts the message, which arrived at a time on ROS's clock. It refuses what guidance
	// could no longer see after the conversion; guidance checks the rest.
	Input(arrival time.Time) (guidance.Input, error)
	// TakeForWorld renames a frame to WorldFrame, wherever the message names it.
	TakeForWorld(frame string)
}

// Inputs names the topics whose messages are an [Input].
var Inputs = func() (names []string) {
	for _, topic := range All {
		if reflect.PointerTo(topic.Shape).Implements(reflect.TypeFor[Input]()) {
			names = append(names, topic.Name)
		}
	}
	return names
}()

// Each converts a list. An empty one gives nil.
func Each[From, To any](items []From, one func(From) To) []To {
	converted := slices.Grow([]To(nil), len(items))
	for _, item := range items {
		converted = append(converted, one(item))
	}
	return converted
}
