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
	// Mirror returns the message that says what an input of guidance says, or nil for an input of another topic.
	// Only the Inputs have it.
	Mirror func(now time.Time, input any) Input
}

// Inputs are the topics that bags record and replay plays, at equal times in this order.
var Inputs = []Topic{
	input("odometry", "nav_msgs/msg/Odometry", mirrorOdometry),
	input("air_data", "pimppi_msgs/msg/AirData", newAirData),
	input("autopilot_state", "pimppi_msgs/msg/AutopilotState", newAutopilotState),
	input("goal", "geometry_msgs/msg/PoseStamped", newGoal),
	{"path", "nav_msgs/msg/Path", reflect.TypeFor[Path](), mirrorPath},
	// Guidance is told a mission only as it has been placed, so a recording mirrors its outline as a path.
	{"mission", "pimppi_msgs/msg/Mission", reflect.TypeFor[Mission](), func(time.Time, any) Input { return nil }},
	input("autopilot_item", "pimppi_msgs/msg/CurrentItem", newAutopilotItem),
	input("obstacles", "pimppi_msgs/msg/ObstacleArray", newObstacleArray),
	input("traffic", "pimppi_msgs/msg/AircraftArray", NewAircraftArray),
	input("shapes", "pimppi_msgs/msg/ShapeArray", newShapeArray),
	// Guidance is told only the boxes that clouds add up to, so a recording has no points to mirror.
	{"points", "sensor_msgs/msg/PointCloud2", reflect.TypeFor[PointCloud2](), func(time.Time, any) Input { return nil }},
	input("fence", "pimppi_msgs/msg/Fence", NewFence),
	{"zones", "pimppi_msgs/msg/LayeredZoneArray", reflect.TypeFor[LayeredZoneArray](), mirrorLayers},
	input("rally", "pimppi_msgs/msg/Rally", NewRally),
	// Guidance is never told the origin, so a recording has nothing to mirror.
	{"origin", "pimppi_msgs/msg/Origin", reflect.TypeFor[Origin](), func(time.Time, any) Input { return nil }},
}

// All adds the other topics.
var All = append([]Topic{
	{Name: "setpoint", Type: "pimppi_msgs/msg/Setpoint", Shape: reflect.TypeFor[Setpoint]()},
	{Name: "way_out", Type: "pimppi_msgs/msg/WayOut", Shape: reflect.TypeFor[WayOut]()},
	{Name: "status", Type: "pimppi_msgs/msg/Status", Shape: reflect.TypeFor[Status]()},
	{Name: "mission_progress", Type: "pimppi_msgs/msg/MissionProgress", Shape: reflect.TypeFor[MissionProgress]()},
	{Name: "way_home", Type: "pimppi_msgs/msg/WayHome", Shape: reflect.TypeFor[WayHome]()},
	{Name: "route", Type: "nav_msgs/msg/Path", Shape: reflect.TypeFor[Path]()},
	{Name: "plan", Type: "nav_msgs/msg/Path", Shape: reflect.TypeFor[Path]()},
}, Inputs...)

// input takes the inverse of the message's Input method.
func input[G guidance.Input, P Input](name, rosType string, inverse func(time.Time, G) P) Topic {
	return Topic{name, rosType, reflect.TypeFor[P]().Elem(), func(now time.Time, input any) Input {
		if own, ok := input.(G); ok {
			return inverse(now, own)
		}
		return nil
	}}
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

// Each converts a list. An empty one gives nil.
func Each[From, To any](items []From, one func(From) To) []To {
	converted := slices.Grow([]To(nil), len(items))
	for _, item := range items {
		converted = append(converted, one(item))
	}
	return converted
}
