package topics

import (
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Rally is pimppi_msgs/Rally.
type Rally struct {
	Header
	Points                       []Vector
	ReturnHeight                 float64
	KeepsHigher, ToRally, OrHome bool
}

// NewRally is the inverse of Input.
func NewRally(stamp time.Time, r guidance.Rally) *Rally {
	return &Rally{NewHeader(stamp), Each(r.Points, FromNED), r.ReturnHeight, r.KeepsHigher, r.ToRally, r.OrHome}
}

// Input implements [Input].
func (r Rally) Input(time.Time) (guidance.Input, error) {
	if err := checkFrame(r.FrameID); err != nil {
		return nil, fmt.Errorf("rally: %w", err)
	}
	return guidance.Rally{Points: Each(r.Points, ToNED), ReturnHeight: r.ReturnHeight, KeepsHigher: r.KeepsHigher, ToRally: r.ToRally, OrHome: r.OrHome}, nil
}

// WayHome is pimppi_msgs/WayHome.
type WayHome struct {
	Header
	Ready, Returning bool
	Destination      Vector
	Rally            uint32
	Length, Time     float64
	Blocked, Warning string
}

// NewWayHome converts a part of guidance's status.
func NewWayHome(stamp time.Time, h guidance.Homing) *WayHome {
	return &WayHome{NewHeader(stamp), h.Ready, h.Returning, FromNED(h.To), uint32(h.Rally), h.Length, h.Time, h.Blocked, h.Warning}
}

// NewRoute returns a route's corners as a path.
func NewRoute(stamp time.Time, corners []rollout.Vector) *Path {
	return &Path{NewHeader(stamp), Each(corners, func(corner rollout.Vector) PoseStamped { return NewPoint(stamp, corner) })}
}
