package mavlink

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/world/geo"
)

// operated is the desk's [station.Aircraft].
type operated struct{ b *Bridge }

func (o operated) Status(now time.Duration) engagement.State { return o.b.State(now) }

// GoTo keeps the present height for an altitude of NaN, and as ArduPlane does for 0 above home.
func (o operated) GoTo(command *common.MessageCommandInt) error {
	w := &o.b.world
	place := geo.Position{Latitude: float64(command.X) / 1e7, Longitude: float64(command.Y) / 1e7, Altitude: float64(command.Z)}
	if !w.told.HasHome {
		return errNoHome
	}
	if math.IsNaN(place.Altitude) || aboveHome(command.Frame) && place.Altitude == 0 {
		place.Altitude = w.anchor.Altitude - o.b.Odometry.Position.Down
	} else if aboveHome(command.Frame) {
		place.Altitude += w.home.Altitude
	}
	switch {
	case !aboveHome(command.Frame) && !aboveSea(command.Frame):
		return errors.New("give the height above home, or above sea level")
	case place.Unset():
		return errors.New("it names no place")
	case place.Validate() != nil:
		return place.Validate()
	case w.anchor.Distance(place) > geo.MaxRange:
		return fmt.Errorf("the point is %.0f km away, and the limit is %d", w.anchor.Distance(place)/1000, geo.MaxRange/1000)
	case place.Altitude < w.home.Altitude && aboveSea(command.Frame) && command.Z == 0:
		return errors.New("its altitude is 0, which is under home")
	}
	o.b.output.Goals = append(o.b.output.Goals, w.anchor.Local(place))
	return nil
}

func (o operated) FlyMission(now time.Duration) (func() (bool, error), error) {
	return func() (bool, error) {
		if o.b.Downloading() {
			return false, nil
		}
		_, err := o.b.Mission()
		return true, err
	}, o.b.Download(now, missionList)
}

// serveOperator takes the desk's output into the bridge's.
func (b *Bridge) serveOperator(now time.Duration) {
	if b.Config.Passive || b.kind == nil {
		return
	}
	if line := b.desk.Tick(now); line != nil {
		b.send(line)
	}
	for _, reply := range b.desk.Replies {
		if reply.System == b.system {
			b.send(reply.Message)
		} else {
			b.output.Aside = append(b.output.Aside, reply)
		}
	}
	b.output.Orders = append(b.output.Orders, b.desk.Orders...)
	b.desk.Replies, b.desk.Orders = nil, nil
}

// passing is how near the aircraft has come to the item that the node flies to.
type passing struct {
	current geo.CurrentItem
	nearest float64 // m
}

// tellProgress says "reached" only of an item that the aircraft has been at. The node also moves on when it is given something else to do.
func (b *Bridge) tellProgress(current geo.CurrentItem) {
	const near = 150 // m, beyond a loiter's radius
	p := &b.passing
	if item := &p.current.Item; p.current.Count > 0 && b.world.known && item.Position.Validate() == nil {
		p.nearest = min(p.nearest, b.world.anchor.Local(item.Position).Sub(b.Odometry.Position).Level().Norm())
	}
	if current.Count == p.current.Count && current.Index == p.current.Index {
		return
	}
	last, next := p.current.Item, ""
	if current.Count > 0 {
		next = fmt.Sprintf("flying to item %d", current.Item.Number)
	}
	radius := math.Abs(last.Params[2])
	if common.MAV_CMD(last.Command) == common.MAV_CMD_NAV_LOITER_TO_ALT {
		radius = math.Abs(last.Params[1])
	}
	if math.IsNaN(radius) {
		radius = 0
	}
	if reached := p.current.Count > 0 && p.nearest < near+radius; reached && next != "" {
		next = fmt.Sprintf("item %d reached, %s", last.Number, next)
	} else if reached {
		next = fmt.Sprintf("item %d reached", last.Number)
	}
	if *p = (passing{current, math.Inf(1)}); next != "" {
		b.desk.Say(common.MAV_SEVERITY_INFO, next)
	}
}
