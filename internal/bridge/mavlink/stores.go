package mavlink

import (
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/world/geo"
)

const (
	itemRetry   = 300 * time.Millisecond
	itemTimeout = 5 * time.Second

	missionList = common.MAV_MISSION_TYPE_MISSION
	fenceList   = common.MAV_MISSION_TYPE_FENCE
	rallyList   = common.MAV_MISSION_TYPE_RALLY
)

// rereadPeriods are for an autopilot that does not announce changes, as ArduPlane does not. Each runs from the end of the last reading.
var rereadPeriods = [...]time.Duration{missionList: 10 * time.Second, fenceList: 3 * time.Second, rallyList: 10 * time.Second}

// store is the bridge's copy of one of the autopilot's lists.
type store struct {
	items    []geo.Item
	revision int   // rises with each change; 0 until the list has been read
	err      error // of the last reading
	endedAt  moment
	checksum uint32 // as the autopilot announces it; 0 if it does not
	outdated bool
	urgent   bool // someone waits for it, so it interrupts any other
}

// stores keeps the copies up to date. The autopilot serves one list at a time.
type stores struct {
	lists       [len(rereadPeriods)]store
	transfer    *transfer
	cancelledAt moment // An answer that is still under way must not be taken for one to the next transfer.
}

type transfer struct {
	list            common.MAV_MISSION_TYPE
	urgent          bool
	count           int // -1 until known
	items           []geo.Item
	askedAt, newsAt time.Duration
}

// forget makes every list unread, and keeps what it held, so that an unchanged one is not taken for news.
func (s *stores) forget() {
	for i := range s.lists {
		s.lists[i].outdated, s.lists[i].endedAt = true, moment{}
	}
	s.transfer = nil
}

// observeChecksums takes those of the mission, the fence and the rally points.
func (s *stores) observeChecksums(checksums ...uint32) {
	for i, checksum := range checksums {
		list := &s.lists[i]
		list.outdated, list.checksum = list.outdated || checksum != list.checksum, checksum
	}
}

// due leaves an autopilot that announces changes alone, since PX4 refuses an upload over a link on which it serves a list.
func (s *stores) due(now time.Duration, list common.MAV_MISSION_TYPE) bool {
	const afterFailure = time.Second
	own := &s.lists[list]
	if own.err != nil {
		return !own.endedAt.Within(afterFailure, now)
	}
	announced := slices.ContainsFunc(s.lists[:], func(other store) bool { return other.checksum != 0 })
	return own.outdated || !announced && !own.endedAt.Within(rereadPeriods[list], now)
}

// awaited reports whether an urgent reading of a list has yet to end.
func (s *stores) awaited(list common.MAV_MISSION_TYPE) bool {
	return s.lists[list].urgent || s.transfer != nil && s.transfer.list == list && s.transfer.urgent
}

// nextList returns the one to read now, if any. Of those that are due, the longest unread goes first, and at first the fence.
func (s *stores) nextList(now time.Duration) (next common.MAV_MISSION_TYPE, found bool) {
	for _, list := range [...]common.MAV_MISSION_TYPE{fenceList, missionList, rallyList} {
		switch own := &s.lists[list]; {
		case own.urgent && (s.transfer == nil || !s.transfer.urgent):
			return list, true
		case s.transfer == nil && s.due(now, list) && (!found || own.endedAt.At < s.lists[next].endedAt.At):
			next, found = list, true
		}
	}
	return next, found
}

func (b *Bridge) readStores(now time.Duration) {
	s := &b.stores
	if list, found := s.nextList(now); found && s.transfer != nil {
		s.lists[s.transfer.list].outdated, s.cancelledAt = true, mark(now)
		b.closeTransfer(common.MAV_MISSION_OPERATION_CANCELLED)
	} else if found && !b.Config.Passive && !s.cancelledAt.Within(itemRetry, now) {
		own := &s.lists[list]
		s.transfer, own.urgent, own.outdated = &transfer{list: list, urgent: own.urgent, count: -1, newsAt: now}, false, false
		b.askForItem(now)
	}
	switch t := s.transfer; {
	case t == nil:
	case now-t.newsAt > itemTimeout:
		b.endTransfer(now, fmt.Errorf("the autopilot stopped answering after %d items; check the link, and ask again", len(t.items)))
	case now-t.askedAt >= itemRetry:
		b.askForItem(now)
	}
}

func (b *Bridge) askForItem(now time.Duration) {
	t := b.stores.transfer
	switch t.askedAt = now; {
	case t.count < 0:
		b.send(&common.MessageMissionRequestList{TargetSystem: b.system, TargetComponent: autopilotComponent, MissionType: t.list})
	case len(t.items) < t.count:
		b.send(&common.MessageMissionRequestInt{TargetSystem: b.system, TargetComponent: autopilotComponent, MissionType: t.list, Seq: uint16(len(t.items))})
	default:
		b.endTransfer(now, nil)
	}
}

func (b *Bridge) endTransfer(now time.Duration, err error) {
	t := b.stores.transfer
	own := &b.stores.lists[t.list]
	if own.err, own.endedAt = err, mark(now); err != nil {
		b.closeTransfer(common.MAV_MISSION_OPERATION_CANCELLED)
		return
	}
	// As text, since NaN is a common parameter and equals nothing.
	if own.revision == 0 || fmt.Sprint(own.items) != fmt.Sprint(t.items) {
		own.items, own.revision = t.items, own.revision+1
	}
	b.closeTransfer(common.MAV_MISSION_ACCEPTED)
}

func (b *Bridge) closeTransfer(result common.MAV_MISSION_RESULT) {
	b.send(&common.MessageMissionAck{TargetSystem: b.system, TargetComponent: autopilotComponent, MissionType: b.stores.transfer.list, Type: result})
	b.stores.transfer = nil
}

func (b *Bridge) receiveItems(now time.Duration, received message.Message) {
	t := b.stores.transfer
	ours := func(list common.MAV_MISSION_TYPE, component byte) bool {
		return t != nil && list == t.list && component == OwnComponent
	}
	switch m := received.(type) {
	case *common.MessageMissionCount:
		if !ours(m.MissionType, m.TargetComponent) || t.count >= 0 {
			return
		}
		if t.count = int(m.Count); t.count > geo.MaxItems {
			b.endTransfer(now, fmt.Errorf("the autopilot holds %d items; the limit is %d", t.count, geo.MaxItems))
			return
		}
	case *common.MessageMissionItemInt:
		if !ours(m.MissionType, m.TargetComponent) || t.count < 0 || int(m.Seq) != len(t.items) {
			return
		}
		t.items = append(t.items, readItem(m))
	case *common.MessageMissionAck:
		switch {
		case !ours(m.MissionType, m.TargetComponent) || m.Type == common.MAV_MISSION_ACCEPTED:
		case m.Type == common.MAV_MISSION_UNSUPPORTED && t.count < 0: // It was built without such a list.
			b.endTransfer(now, nil)
		default:
			b.endTransfer(now, fmt.Errorf("the autopilot refused the download: %v; ask again once no ground station is changing it", m.Type))
		}
		return
	}
	t.newsAt = now
	b.askForItem(now)
}

// readItem gives an item as a file would. Only a place is scaled on the wire, whatever frame ArduPlane gives to other items.
func readItem(m *common.MessageMissionItemInt) geo.Item {
	scale := 1e7
	if m.Frame == common.MAV_FRAME_MISSION || geo.IsPayload(int(m.Command)) && !pointsAtPlace(m.Command) {
		scale = 1
	}
	return geo.Item{
		Number: int(m.Seq), Command: int(m.Command), Frame: int(m.Frame),
		Params:   [4]float64{float64(m.Param1), float64(m.Param2), float64(m.Param3), float64(m.Param4)},
		Position: geo.Position{Latitude: float64(m.X) / scale, Longitude: float64(m.Y) / scale, Altitude: float64(m.Z)},
	}
}
