package topics

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// leastHeight is the least z, to either side of 0, that counts as a height, m.
// A viewer that casts a ray at the ground plane misses it by a rounding error.
const leastHeight = 1e-3

// Pose is geometry_msgs/Pose.
type Pose struct {
	Position    Vector
	Orientation Quaternion
}

// PoseStamped is geometry_msgs/PoseStamped. As a message of its own, it is a goal.
type PoseStamped struct {
	Header
	Pose
}

// NewPoint returns a pose that is not turned.
func NewPoint(stamp time.Time, position rollout.Vector) PoseStamped {
	return PoseStamped{NewHeader(stamp), Pose{FromNED(position), Quaternion{W: 1}}}
}

// newGoal keeps a true height of 0, as a scenario may have, apart from the z = 0 that means none.
func newGoal(stamp time.Time, goal guidance.Goal) *PoseStamped {
	if goal.KeepHeight {
		goal.Position.Down = 0
	} else if math.Abs(goal.Position.Down) < leastHeight {
		goal.Position.Down = -leastHeight
	}
	return new(NewPoint(stamp, goal.Position))
}

// Input implements [Input].
func (p PoseStamped) Input(time.Time) (guidance.Input, error) {
	if err := cmp.Or(checkFrame(p.FrameID), p.Orientation.check()); err != nil {
		return nil, fmt.Errorf("goal: %w", err)
	}
	return guidance.Goal{Position: ToNED(p.Position), KeepHeight: p.flat()}, nil
}

// flat reports the z = 0 of a click in a viewer or of a 2D planner, which for an aircraft is the ground.
func (p Pose) flat() bool { return math.Abs(p.Position.Z) < leastHeight }

// Path is nav_msgs/Path.
type Path struct {
	Header
	Poses []PoseStamped
}

func mirrorPath(stamp time.Time, input any) Input {
	path, is := input.(guidance.Path)
	if mission, isMission := input.(guidance.Mission); isMission {
		path.Waypoints = mission.Outline
	} else if !is {
		return nil
	}
	p := &Path{Header: NewHeader(stamp)}
	for i, waypoint := range path.Waypoints {
		p.Poses = append(p.Poses, *newGoal(stamp, guidance.Goal{Position: waypoint, KeepHeight: path.KeepHeight || i < path.Heightless}))
	}
	return p
}

// Input implements [Input]. A pose with no frame of its own is in the path's. Orientations are not used.
// A pose with no height takes that of the one before, so only the first few can be left to guidance.
func (p Path) Input(time.Time) (guidance.Input, error) {
	input := guidance.Path{Waypoints: make([]rollout.Vector, len(p.Poses))}
	for i, pose := range p.Poses {
		if err := checkFrame(cmp.Or(pose.FrameID, p.FrameID)); err != nil {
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

// TakeForWorld implements [Input].
func (p *Path) TakeForWorld(frame string) {
	p.Header.TakeForWorld(frame)
	for i := range p.Poses {
		p.Poses[i].TakeForWorld(frame)
	}
}

// NewPlan converts the states that a tick predicts, a step apart. Each pose is stamped with when it is due.
func NewPlan(stamp time.Time, states []rollout.State, step time.Duration) *Path {
	plan := &Path{NewHeader(stamp), make([]PoseStamped, len(states))}
	for i, state := range states {
		pose := Pose{FromNED(state.Position), FromAttitude(state.Flown.Roll, state.Flown.Pitch, state.Yaw)}
		plan.Poses[i] = PoseStamped{NewHeader(stamp.Add(time.Duration(i) * step)), pose}
	}
	return plan
}
