package topics

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// LeastHeight is the least z, to either side of 0, that counts as a height, m.
// A viewer that casts a ray at the ground plane misses it by a rounding error.
const LeastHeight = 1e-3

// Message is the content of a message on one of the node's topics.
type Message interface {
	// Input converts the message, which arrived at a time on ROS's clock. It refuses what the pilot
	// could no longer see after the conversion; the pilot checks the rest.
	Input(arrival time.Time) (guidance.Input, error)
}

// Odometry is nav_msgs/Odometry. The twist is in the child frame.
type Odometry struct {
	Stamp             time.Time
	Frame, ChildFrame string
	Position          Vector
	Orientation       Quaternion
	Linear, Angular   Vector
}

// Input implements [Message].
func (o Odometry) Input(arrival time.Time) (guidance.Input, error) {
	if err := cmp.Or(checkFrame(o.Frame), checkChildFrame(o.ChildFrame), o.Orientation.check()); err != nil {
		return nil, fmt.Errorf("odometry: %w", err)
	}
	if !ToNED(o.Angular).Finite() {
		return nil, errors.New("odometry: the angular velocity is not finite")
	}
	input := guidance.Odometry{Position: ToNED(o.Position), Velocity: ToNED(o.Orientation.ToWorld(o.Linear))}
	input.Roll, _, input.Yaw = o.Orientation.Attitude()
	input.Stamp, input.Age = date(o.Stamp, arrival)
	return input, nil
}

// AirData is pimppi_msgs/AirData.
type AirData struct {
	Stamp        time.Time
	Frame        string
	TrueAirspeed float64
	Wind         Vector
	HasWind      bool
	TurnGain     float64
}

// Input implements [Message].
func (a AirData) Input(arrival time.Time) (guidance.Input, error) {
	if err := checkFrame(a.Frame); a.HasWind && err != nil {
		return nil, fmt.Errorf("air data: %w", err)
	}
	input := guidance.AirData{Airspeed: a.TrueAirspeed, Wind: ToNED(a.Wind), HasWind: a.HasWind, TurnGain: a.TurnGain}
	input.Stamp, input.Age = date(a.Stamp, arrival)
	return input, nil
}

// AutopilotState is pimppi_msgs/AutopilotState, which has no frame.
type AutopilotState struct {
	Stamp                     time.Time
	Connected, Armed, Engaged bool
	Mode                      string
	HoldRadius                float64
}

// Input implements [Message].
func (a AutopilotState) Input(arrival time.Time) (guidance.Input, error) {
	input := guidance.AutopilotState{Connected: a.Connected, Armed: a.Armed, Engaged: a.Engaged, Mode: a.Mode, HoldRadius: a.HoldRadius}
	input.Stamp, input.Age = date(a.Stamp, arrival)
	return input, nil
}

// Pose is geometry_msgs/PoseStamped. As a message of its own, it is a goal.
type Pose struct {
	Frame       string
	Position    Vector
	Orientation Quaternion
}

// Input implements [Message].
func (p Pose) Input(time.Time) (guidance.Input, error) {
	if err := cmp.Or(checkFrame(p.Frame), p.Orientation.check()); err != nil {
		return nil, fmt.Errorf("goal: %w", err)
	}
	return guidance.Goal{Position: ToNED(p.Position), KeepHeight: p.flat()}, nil
}

// flat reports the z = 0 of a click in a viewer or of a 2D planner, which for an aircraft is the ground.
func (p Pose) flat() bool { return math.Abs(p.Position.Z) < LeastHeight }

// Path is nav_msgs/Path.
type Path struct {
	Frame string
	Poses []Pose
}

// Input implements [Message]. A pose with no frame of its own is in the path's. Orientations are not used.
// A pose with no height takes that of the one before, so only the first few can be left to the pilot.
func (p Path) Input(time.Time) (guidance.Input, error) {
	input := guidance.Path{Waypoints: make([]rollout.Vector, len(p.Poses))}
	for i, pose := range p.Poses {
		if err := checkFrame(cmp.Or(pose.Frame, p.Frame)); err != nil {
			return nil, fmt.Errorf("path: waypoint %d: %w", i+1, err)
		}
		input.Waypoints[i] = ToNED(pose.Position)
		if pose.flat() && i == input.Heightless {
			input.Heightless++
		} else if pose.flat() {
			input.Waypoints[i].Down = input.Waypoints[i-1].Down
		}
	}
	if input.Heightless == len(p.Poses) {
		input.KeepHeight, input.Heightless = len(p.Poses) > 0, 0
	}
	return input, nil
}

// Obstacles is pimppi_msgs/ObstacleArray.
type Obstacles struct {
	Stamp         time.Time
	Frame, Source string
	List          []Obstacle
}

// Obstacle is pimppi_msgs/Obstacle.
type Obstacle struct {
	ID                 string
	Position, Velocity Vector
	Radius             float64
}

// Input implements [Message].
func (o Obstacles) Input(arrival time.Time) (guidance.Input, error) {
	if err := checkFrame(o.Frame); err != nil {
		return nil, fmt.Errorf("obstacles: %w", err)
	}
	input := guidance.Obstacles{Source: o.Source, List: make([]guidance.Obstacle, len(o.List))}
	input.Stamp, input.Age = date(o.Stamp, arrival)
	for i, item := range o.List {
		sphere := rollout.Obstacle{Position: ToNED(item.Position), Velocity: ToNED(item.Velocity), Radius: item.Radius}
		input.List[i] = guidance.Obstacle{ID: item.ID, Obstacle: sphere}
	}
	return input, nil
}

func checkFrame(frame string) error {
	if strings.TrimPrefix(frame, "/") != WorldFrame {
		return fmt.Errorf("the frame is %.40q; set header.frame_id to %q, with x east, y north and z up", frame, WorldFrame)
	}
	return nil
}

// checkChildFrame takes any name for the body, but those that REP 103 and REP 105 give to something else.
func checkChildFrame(frame string) error {
	name := frame[strings.LastIndex(frame, "/")+1:]
	if name == WorldFrame || name == "odom" || strings.HasSuffix(name, "_ned") || strings.HasSuffix(name, "_frd") {
		return fmt.Errorf("the child frame is %.40q; the twist must be in the body's, with x forward, y left and z up", frame)
	}
	return nil
}
