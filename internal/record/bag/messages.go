package bag

import (
	"time"

	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Topics gives the type of each of the node's topics that a bag may hold.
var Topics = map[string]string{
	"odometry":        "nav_msgs/msg/Odometry",
	"air_data":        "pimppi_msgs/msg/AirData",
	"autopilot_state": "pimppi_msgs/msg/AutopilotState",
	"goal":            "geometry_msgs/msg/PoseStamped",
	"path":            "nav_msgs/msg/Path",
	"obstacles":       "pimppi_msgs/msg/ObstacleArray",
	"fence":           "pimppi_msgs/msg/Fence",
	"setpoint":        "pimppi_msgs/msg/Setpoint",
	"status":          "pimppi_msgs/msg/Status",
	"plan":            "nav_msgs/msg/Path",
}

// These have the shapes of the messages on those topics.

type header struct {
	Stamp struct {
		Sec     int32
		Nanosec uint32
	}
	FrameID string
}

func headerAt(stamp time.Time) (h header) {
	h.Stamp.Sec, h.Stamp.Nanosec, h.FrameID = int32(stamp.Unix()), uint32(stamp.Nanosecond()), topics.WorldFrame
	return h
}

func (h header) time() time.Time { return time.Unix(int64(h.Stamp.Sec), int64(h.Stamp.Nanosec)) }

type pose struct {
	Position    topics.Vector
	Orientation topics.Quaternion
}

type odometryMessage struct {
	Header       header
	ChildFrameID string
	Pose         struct{ Pose pose }
	Twist        struct {
		Twist struct{ Linear, Angular topics.Vector }
	}
}

type airDataMessage struct {
	Header       header
	TrueAirspeed float64
	Wind         topics.Vector
	HasWind      bool
	TurnGain     float64
}

type autopilotMessage struct {
	Header                    header
	Connected, Armed, Engaged bool
	Mode                      string
	HoldRadius                float64
}

type poseMessage struct {
	Header header
	Pose   pose
}

type pathMessage struct {
	Header header
	Poses  []poseMessage
}

type obstaclesMessage struct {
	Header    header
	Obstacles []topics.Obstacle
	Source    string
}

type fenceMessage struct {
	Header header
	SourcedFence
}

// SourcedFence is a fence that replaces only the last one from its source.
type SourcedFence struct {
	topics.Fence
	Source string
}

type boundsMessage struct{ Min, Max, RateMin, RateMax, AccelerationMin, AccelerationMax float64 }

type setpointMessage struct {
	Header header
	rollout.Command
	AirspeedRate, RollRate, PitchRate float64
	Limits                            struct{ Airspeed, Roll, Pitch boundsMessage }
	Unbounded, HasTerrain, HoldClear  bool
	TerrainFloor, EscapeStep          float64
	Escape                            []rollout.Command
}

type statusMessage struct {
	Header                             header
	State, Reason, Backend, LastDrop   string
	Unsafe                             bool
	ObstacleClearance, GroundClearance float64
	FenceClearance, TickTime           float64
	Cost, EffectiveSamples             float64
	CostShares                         rollout.Costs
	Wind                               topics.Vector
	Waypoint, WaypointsLeft, Skipped   uint32
	LastSkip                           string
	Dropped                            uint64
}
