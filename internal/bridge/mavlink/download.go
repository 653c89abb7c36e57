package mavlink

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	itemRetry   = 300 * time.Millisecond
	itemTimeout = 5 * time.Second
	// For the origin, the home and the parameters, which come in the first seconds of a link.
	preparationTimeout = 10 * time.Second
)

type download struct {
	list            common.MAV_MISSION_TYPE
	active          bool
	preparing       bool // the list has not been asked for yet
	rereading       bool // the parameters, for a fence
	count           int  // -1 until known
	items           []geo.Item
	err             error
	askedAt, newsAt time.Duration
}

// Download starts to read a list from the autopilot, or says why it will not. It waits for what else the list needs.
func (b *Bridge) Download(now time.Duration, list common.MAV_MISSION_TYPE) error {
	switch err := b.disconnected(now); {
	case err != nil:
		return err
	case b.download.active:
		return errors.New("another download is under way; ask again in a moment")
	}
	b.download = download{list: list, active: true, preparing: true, count: -1, newsAt: now}
	b.pursueDownload(now)
	return nil
}

// prepareDownload says what must still come before the list is asked for.
func (b *Bridge) prepareDownload() error {
	d, p := &b.download, &b.parameters
	if !b.world.known || b.world.home == nil {
		return errors.New("the autopilot has not given its origin and home yet; wait for its GPS")
	}
	if d.list != common.MAV_MISSION_TYPE_FENCE {
		return nil
	}
	if err := b.checkFenceParameters(); err != nil {
		return err
	}
	// Not every version has the fence's parameters, so one that has not come yet looks like no limit.
	// They are read anew, and their answers are ahead of the list's on the link.
	if !d.rereading {
		d.rereading, p.hurry = true, max(p.hurry, hurriedRounds*len(p.wanted))
	}
	if p.hurry > 0 {
		return errors.New("the autopilot's parameters, which are part of its fence, could not be read in time; check the link, and ask again")
	}
	return nil
}

func (b *Bridge) checkFenceParameters() error {
	if unread := b.Settings.Unread; len(unread) > 0 {
		return fmt.Errorf("the autopilot's parameters are part of its fence, and it has not given %s; check that the link works both ways",
			strings.Join(unread, ", "))
	}
	return nil
}

// Downloading reports whether the last [Bridge.Download] is still under way.
func (b *Bridge) Downloading() bool { return b.download.active }

func (b *Bridge) askForItem(now time.Duration) {
	d := &b.download
	d.askedAt = now
	switch {
	case d.count < 0:
		b.send(&common.MessageMissionRequestList{TargetSystem: b.system, TargetComponent: autopilotComponent, MissionType: d.list})
	case len(d.items) < d.count:
		b.send(&common.MessageMissionRequestInt{TargetSystem: b.system, TargetComponent: autopilotComponent, MissionType: d.list, Seq: uint16(len(d.items))})
	default:
		d.active = false
		b.send(&common.MessageMissionAck{TargetSystem: b.system, TargetComponent: autopilotComponent, MissionType: d.list})
	}
}

func (b *Bridge) pursueDownload(now time.Duration) {
	switch d := &b.download; {
	case !d.active:
	case d.preparing:
		if lack := b.prepareDownload(); lack == nil {
			d.preparing, d.newsAt = false, now
			b.askForItem(now)
		} else if now-d.newsAt > preparationTimeout {
			d.active, d.err = false, lack
		}
	case now-d.newsAt > itemTimeout:
		d.active, d.err = false, fmt.Errorf("the autopilot stopped answering after %d items; check the link, and ask again", len(d.items))
	case now-d.askedAt >= itemRetry:
		b.askForItem(now)
	}
}

func (b *Bridge) receiveItems(now time.Duration, received message.Message) {
	d := &b.download
	ours := func(list common.MAV_MISSION_TYPE, component byte) bool {
		return d.active && !d.preparing && list == d.list && component == OwnComponent
	}
	switch m := received.(type) {
	case *common.MessageMissionCount:
		if !ours(m.MissionType, m.TargetComponent) || d.count >= 0 {
			return
		}
		if d.count = int(m.Count); d.count > geo.MaxItems {
			d.active, d.err = false, fmt.Errorf("the autopilot holds %d items; the limit is %d", d.count, geo.MaxItems)
			return
		}
	case *common.MessageMissionItemInt:
		if !ours(m.MissionType, m.TargetComponent) || d.count < 0 || int(m.Seq) != len(d.items) {
			return
		}
		d.items = append(d.items, geo.Item{
			Number: int(m.Seq), Command: int(m.Command), Frame: int(m.Frame),
			Params:   [4]float64{float64(m.Param1), float64(m.Param2), float64(m.Param3), float64(m.Param4)},
			Position: geo.Position{Latitude: float64(m.X) / 1e7, Longitude: float64(m.Y) / 1e7, Altitude: float64(m.Z)},
		})
	case *common.MessageMissionAck:
		if ours(m.MissionType, m.TargetComponent) && m.Type != common.MAV_MISSION_ACCEPTED {
			d.active, d.err = false, fmt.Errorf("the autopilot refused the download: %v; ask again once no ground station is changing it", m.Type)
		}
		return
	}
	d.newsAt = now
	b.askForItem(now)
}

// Mission is the autopilot's, in the world frame.
type Mission struct {
	Points  []rollout.Vector
	Omitted []geo.Omission
}

func (b *Bridge) downloaded(list common.MAV_MISSION_TYPE) ([]geo.Item, error) {
	if d := &b.download; d.list != list || d.active || d.err == nil && b.world.home == nil {
		return nil, errors.New("the download was overtaken; ask again")
	}
	return b.download.items, b.download.err
}

// Mission returns what a finished download of the mission brought.
func (b *Bridge) Mission() (Mission, error) {
	items, err := b.downloaded(common.MAV_MISSION_TYPE_MISSION)
	if err != nil {
		return Mission{}, err
	}
	mission, err := geo.NewMission(items[min(b.kind.FirstMissionItem, len(items)):])
	if err != nil {
		return Mission{}, err
	}
	if len(mission.Waypoints) == 0 {
		return Mission{}, errors.New("the autopilot's mission has no waypoint to fly to; upload one from the ground station")
	}
	if above := mission.First(geo.Ground); above != nil {
		return Mission{}, fmt.Errorf("item %d is at a height above the terrain, which the bridge does not have; "+
			"save the mission from the ground station, and give the node that file", above.Number)
	}
	route, err := mission.Place(b.world.anchor, b.world.home.Altitude, nil)
	return Mission{route.Points, mission.Omitted}, err
}

// Fence returns what a finished download of the fence brought, with the circle and the heights that parameters add.
func (b *Bridge) Fence() (*rollout.Fence, error) {
	items, err := b.downloaded(common.MAV_MISSION_TYPE_FENCE)
	if err != nil {
		return nil, err
	}
	fence, err := geo.PlaceFence(items, b.world.anchor)
	if err = cmp.Or(err, b.checkFenceParameters()); err != nil {
		return nil, err
	}
	fence = cmp.Or(fence, rollout.NewFence())
	s, home := &b.Settings, b.world.told.Home
	if s.FenceRadius > 0 {
		fence.Zones = append(fence.Zones, rollout.Zone{Centre: home.Level(), Radius: s.FenceRadius})
	}
	fence.Heights.Min, fence.Heights.Max = s.FenceHeights.Min-home.Down, s.FenceHeights.Max-home.Down
	if len(fence.Zones) == 0 && math.IsInf(fence.Heights.Min, 0) && math.IsInf(fence.Heights.Max, 0) {
		return nil, errors.New("the autopilot has no fence, so the planner's is left as it is")
	}
	return fence, fence.Validate()
}
