package topics

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// The names of the frames on topics.
const (
	WorldFrame = "map"
	BodyFrame  = "base_link"
)

// AircraftFrame names the body in the tree of transforms, which all aircraft share. So it puts the
// namespace before the odometry's child frame, unless that has a prefix already.
func AircraftFrame(namespace, child string) string {
	child = cmp.Or(strings.TrimPrefix(child, "/"), BodyFrame)
	if strings.Contains(child, "/") {
		return child
	}
	return path.Join(strings.TrimPrefix(namespace, "/"), child)
}

// A quaternion typed to two digits is within this of unit length.
const lengthTolerance = 0.05

// Vector is geometry_msgs/Point and geometry_msgs/Vector3.
type Vector = r3.Vec

// Quaternion is geometry_msgs/Quaternion. It turns the body's axes into the world's.
type Quaternion struct{ X, Y, Z, W float64 }

// ToNED converts a vector of the world frame.
func ToNED(v Vector) rollout.Vector { return rollout.Vector{North: v.Y, East: v.X, Down: -v.Z} }

// FromNED is the inverse of ToNED.
func FromNED(v rollout.Vector) Vector { return Vector{X: v.East, Y: v.North, Z: -v.Down} }

// FromFRD converts a vector of the body frame, such as the rates of roll, pitch and yaw.
func FromFRD(forward, right, down float64) Vector { return Vector{X: forward, Y: -right, Z: -down} }

// FromAttitude converts the Euler angles of aviation: right wing down, nose up, clockwise from north.
func FromAttitude(roll, pitch, yaw float64) Quaternion {
	about := func(axis Vector, angle float64) quat.Number { return quat.Number(r3.NewRotation(angle, axis)) }
	q := quat.Mul(about(Vector{Z: 1}, math.Pi/2-yaw), quat.Mul(about(Vector{Y: 1}, -pitch), about(Vector{X: 1}, roll)))
	return fromNumber(q)
}

// Attitude is the inverse of FromAttitude.
func (q Quaternion) Attitude() (roll, pitch, yaw float64) {
	nose, right, belly := ToNED(q.ToWorld(Vector{X: 1})), ToNED(q.ToWorld(Vector{Y: -1})), ToNED(q.ToWorld(Vector{Z: -1}))
	return math.Atan2(right.Down, belly.Down), math.Atan2(-nose.Down, nose.Level().Norm()), math.Atan2(nose.East, nose.North)
}

// ToWorld turns a vector of the body frame into the world frame.
func (q Quaternion) ToWorld(v Vector) Vector { return r3.Rotation(q.unit()).Rotate(v) }

// ToBody is the inverse of ToWorld.
func (q Quaternion) ToBody(v Vector) Vector { return r3.Rotation(quat.Conj(q.unit())).Rotate(v) }

// Unit returns the same turn with a length of 1.
func (q Quaternion) Unit() Quaternion { return fromNumber(q.unit()) }

func fromNumber(q quat.Number) Quaternion {
	return Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real}
}

func (q Quaternion) number() quat.Number {
	return quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}
}

func (q Quaternion) unit() quat.Number { return quat.Scale(1/quat.Abs(q.number()), q.number()) }

func (q Quaternion) check() error {
	switch length := quat.Abs(q.number()); {
	case math.IsNaN(length) || math.IsInf(length, 0):
		return errors.New("the orientation is not finite")
	case math.Abs(length-1) > lengthTolerance:
		return fmt.Errorf("the orientation's quaternion has length %.3g; it must have length 1, as w: 1 does", length)
	}
	return nil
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
