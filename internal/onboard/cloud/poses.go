package cloud

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// A cloud may be this much older than the newest odometry, or this much newer.
	oldestCloud, newestCloud = 2 * time.Second, 250 * time.Millisecond
	// Poses closer together than this would turn their jitter into a rate of turn.
	poseSpacing = 5 * time.Millisecond
)

// moment is a time by a sender's stamp, which is 0 if unset, and by our own clock.
type moment struct{ stamp, at time.Duration }

func momentOf(header topics.Header, arrival time.Time) moment {
	stamp, at := header.Date(arrival)
	return moment{stamp, at}
}

// since goes by the stamps where both are on one clock.
func (m moment) since(other moment) time.Duration {
	if gap := m.stamp - other.stamp; m.stamp != 0 && other.stamp != 0 && gap.Abs() < guidance.OldestStamp {
		return gap
	}
	return m.at - other.at
}

// pose is that of the aircraft, in the frames of the topics.
type pose struct {
	moment
	position, velocity topics.Vector
	attitude           topics.Quaternion
}

// poses are those of the last seconds, oldest first. Guidance's own odometry has no pitch attitude.
type poses struct {
	mutex sync.Mutex
	list  []pose
	body  string // the odometry's child frame
}

func (p *poses) add(odometry *topics.Odometry, arrival time.Time) {
	attitude := odometry.Pose.Orientation.Unit()
	next := pose{momentOf(odometry.Header, arrival), odometry.Pose.Position, attitude.ToWorld(odometry.Twist.Linear), attitude}
	if !(r3.Norm(next.position) <= guidance.MaxDistance && r3.Norm(next.velocity) <= guidance.MaxSpeed) {
		return // Guidance refuses it, and says why.
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.list) > 0 {
		if step := next.since(p.list[len(p.list)-1].moment); step < -newestCloud { // The clock has been set back.
			p.list = p.list[:0]
		} else if step < poseSpacing {
			return
		}
	}
	for len(p.list) > 1 && next.since(p.list[1].moment) > oldestCloud {
		p.list = slices.Delete(p.list, 0, 1)
	}
	p.list, p.body = append(p.list, next), odometry.ChildFrameID
}

// at returns the pose between the two round a moment, or a little beyond the newest, and the name of the aircraft's frame.
func (p *poses) at(when moment) (pose, string, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.list) == 0 {
		return pose{}, "", errors.New("no odometry has arrived, so the cloud cannot be placed")
	}
	i := len(p.list) - 1
	if lag := -when.since(p.list[i].moment); lag > oldestCloud {
		return pose{}, "", fmt.Errorf("the cloud is %.1f s older than the odometry; the limit is %g s, so stamp both by one clock", lag.Seconds(), oldestCloud.Seconds())
	}
	for i > 1 && when.since(p.list[i-1].moment) < 0 {
		i--
	}
	from, to := p.list[max(i-1, 0)], p.list[i]
	nearest := to
	if when.since(from.moment).Abs() < when.since(to.moment).Abs() {
		nearest = from
	}
	gap := when.since(nearest.moment)
	if gap.Abs() > newestCloud {
		return pose{}, "", fmt.Errorf("the nearest odometry is %.2f s from the cloud's stamp; the limit is %g s, so keep odometry coming and stamp both by one clock",
			gap.Abs().Seconds(), newestCloud.Seconds())
	}
	nearest.position = r3.Add(nearest.position, r3.Scale(gap.Seconds(), nearest.velocity))
	if span := to.since(from.moment); span > 0 {
		// Beyond them, the turn goes on for no longer than it was measured over.
		nearest.attitude = blend(from.attitude, to.attitude, min(max(when.since(from.moment).Seconds()/span.Seconds(), -1), 2))
	}
	return nearest, p.body, nil
}

// blend goes a share of the shorter way from one attitude to another that is close to it.
func blend(a, b topics.Quaternion, share float64) topics.Quaternion {
	rest := 1 - share
	if a.X*b.X+a.Y*b.Y+a.Z*b.Z+a.W*b.W < 0 {
		share = -share
	}
	return topics.Quaternion{X: rest*a.X + share*b.X, Y: rest*a.Y + share*b.Y, Z: rest*a.Z + share*b.Z, W: rest*a.W + share*b.W}.Unit()
}

// transform takes a cloud's frame to north, east and down.
type transform struct{ origin, x, y, z rollout.Vector }

func (t *transform) apply(point topics.Vector) rollout.Vector {
	return t.origin.Add(t.x.Scale(point.X)).Add(t.y.Scale(point.Y)).Add(t.z.Scale(point.Z))
}

func isWorld(frame string) bool { return strings.TrimPrefix(frame, "/") == topics.WorldFrame }

// transformOf knows the world's frame, the sensor's and the aircraft's. The last may have a namespace before it.
func (s *Settings) transformOf(frame, body string, aircraft pose) (transform, error) {
	var mount Mount
	switch {
	case isWorld(frame):
		aircraft = pose{attitude: topics.Quaternion{W: 1}}
	case s.Frame != "" && strings.TrimPrefix(frame, "/") == strings.TrimPrefix(s.Frame, "/"):
		mount = s.Mount
	case frame == "" || path.Base(frame) != topics.BodyFrame && path.Base(frame) != path.Base(body):
		return transform{}, fmt.Errorf("the frame is %.40q; send clouds in %q or %q, or name the sensor's frame in points.frame and place it with points.mount",
			frame, topics.WorldFrame, topics.AircraftFrame("", body))
	}
	axis := func(unit topics.Vector) rollout.Vector {
		return topics.ToNED(aircraft.attitude.ToWorld(mount.attitude().ToWorld(unit)))
	}
	origin := topics.ToNED(r3.Add(aircraft.position, aircraft.attitude.ToWorld(mount.Position)))
	return transform{origin, axis(topics.Vector{X: 1}), axis(topics.Vector{Y: 1}), axis(topics.Vector{Z: 1})}, nil
}
