//go:build ros

package ros

import (
	builtin "github.com/pimppi/pimppi/internal/ros/_msgs/builtin_interfaces/msg"
	geometry "github.com/pimppi/pimppi/internal/ros/_msgs/geometry_msgs/msg"
	std "github.com/pimppi/pimppi/internal/ros/_msgs/std_msgs/msg"
	tf2 "github.com/pimppi/pimppi/internal/ros/_msgs/tf2_msgs/msg"
	"github.com/pimppi/pimppi/internal/topics"
)

// broadcaster turns odometry into the transform from the world to the aircraft.
type broadcaster struct {
	session   *session
	publisher publisher[tf2.TFMessage]
	last      builtin.Time
}

func newBroadcaster(s *session) *broadcaster {
	return &broadcaster{session: s, publisher: advertise[tf2.TFMessage](s, "/tf")}
}

// broadcast takes odometry whose frames and orientation are sound. It leaves out what tf2 would
// complain of: a position that is not finite, a stamp given twice, and a quaternion that is not of unit length.
func (b *broadcaster) broadcast(msg *topics.Odometry) {
	pose, stamp := msg.Pose.Pose, builtin.Time(msg.Stamp)
	if stamp == (builtin.Time{}) {
		stamp = writeTime(b.session.clock.Now())
	}
	if stamp == b.last || b.publisher.subscribers() == 0 || !topics.ToNED(pose.Position).Finite() {
		return
	}
	b.last = stamp
	b.publisher.publish(&tf2.TFMessage{Transforms: []geometry.TransformStamped{{
		Header:       std.Header{Stamp: stamp, FrameId: topics.WorldFrame},
		ChildFrameId: topics.AircraftFrame(b.session.node.Namespace(), msg.ChildFrameID),
		Transform: geometry.Transform{
			Translation: geometry.Vector3(pose.Position), Rotation: geometry.Quaternion(pose.Orientation.Unit()),
		},
	}}})
}
