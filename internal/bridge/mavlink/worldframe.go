package mavlink

import (
	"errors"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	originPeriod       = 2 * time.Second
	urgentOriginPeriod = 100 * time.Millisecond
	// An origin further than this from the first means another airfield. Nearer, north differs by 0.1° or so at most.
	farthestOrigin = 10_000 // m
)

var errNoHome = errors.New("the autopilot has not given its origin and home yet; wait for its GPS")

// Origin ties the world frame to the Earth. It is the first origin that the autopilot's estimator reported.
type Origin struct {
	geo.Origin
	Home    rollout.Vector
	HasHome bool
}

// worldFrame keeps the world frame where it first was, whatever becomes of the autopilot's local frame.
// Goals, obstacles and fences were given in it, and must stay where they are on the Earth.
type worldFrame struct {
	anchor, current geo.Origin
	known           bool
	home            *geo.Position

	doubted bool // the local frame may have moved, so no position is passed on until the origin has been read again
	checked bool // it has been, since the last position that was passed on
	askedAt moment
	told    Origin
}

func (w *worldFrame) doubt() { w.doubted, w.askedAt = w.known, moment{} }

func (b *Bridge) askForOrigin(now time.Duration) {
	period := originPeriod
	if b.world.doubted {
		period = urgentOriginPeriod
	}
	if !b.world.askedAt.Within(period, now) {
		b.world.askedAt = mark(now)
		b.sendCommand(&common.MessageCommandLong{
			Command: common.MAV_CMD_REQUEST_MESSAGE, Param1: float32((*common.MessageGpsGlobalOrigin)(nil).GetID()),
		})
	}
}

func onEarth(latitude, longitude, altitude int32) (geo.Position, bool) {
	position := geo.Position{Latitude: float64(latitude) / 1e7, Longitude: float64(longitude) / 1e7, Altitude: float64(altitude) / 1e3}
	return position, position.Validate() == nil && !position.Unset()
}

func aboveHome(frame common.MAV_FRAME) bool {
	return frame == common.MAV_FRAME_GLOBAL_RELATIVE_ALT || frame == common.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT
}

func aboveSea(frame common.MAV_FRAME) bool {
	return frame == common.MAV_FRAME_GLOBAL || frame == common.MAV_FRAME_GLOBAL_INT
}

func (b *Bridge) receiveOrigin(report *common.MessageGpsGlobalOrigin) bool {
	position, sound := onEarth(report.Latitude, report.Longitude, report.Altitude)
	w, origin := &b.world, geo.Origin{Position: position, EarthRadius: b.kind.EarthRadius}
	switch {
	case !sound || origin.Validate() != nil:
		return false
	case !w.known:
		w.anchor = origin
	case w.anchor.Distance(position) > farthestOrigin:
		b.warn("the autopilot's origin is %.0f km from the last, so the world frame has moved there; send goals, obstacles and fences again",
			w.anchor.Distance(position)/1000)
		w.anchor, w.home = origin, nil
	case origin != w.current:
		b.warn("the autopilot's origin moved by %.1f m; the world frame stays where it was", w.current.Local(position).Norm())
	}
	w.current, w.known, w.checked, w.doubted = origin, true, w.checked || w.doubted, false
	b.reportOrigin()
	return true
}

func (b *Bridge) receiveHome(report *common.MessageHomePosition) bool {
	position, sound := onEarth(report.Latitude, report.Longitude, report.Altitude)
	if sound {
		b.world.home = &position
		b.reportOrigin()
	}
	return sound
}

func (b *Bridge) reportOrigin() {
	w := &b.world
	if !w.known {
		return
	}
	origin := Origin{Origin: w.anchor, HasHome: w.home != nil}
	if origin.HasHome {
		origin.Home = w.anchor.Local(*w.home)
	}
	if origin != w.told {
		w.told, b.output.Origins = origin, append(b.output.Origins, origin)
	}
}

// place moves a position into the world frame, and reports false if it must be held back. A jump may be
// the local frame's or the estimate's. The origin tells which, and only the second ends an engagement.
func (b *Bridge) place(now time.Duration, odometry *engagement.Odometry) bool {
	w := &b.world
	if w.doubted {
		return false
	}
	if w.current != w.anchor {
		odometry.Position = w.anchor.Local(w.current.Global(odometry.Position))
	}
	if cause := b.Jump(*odometry); cause != nil {
		if w.known && !w.checked {
			w.doubt()
			b.askForOrigin(now)
			return false
		}
		b.warn("%v", cause)
		b.GiveUp(now, cause)
	}
	w.checked = false
	return true
}
