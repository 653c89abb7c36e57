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
	currentPeriod = time.Second
	stepRetry     = 500 * time.Millisecond
	// ArduPlane answers a move to the start of a landing with the waypoint after it, so not every move is ever confirmed.
	stepTries = 6
)

// Mission is the autopilot's.
type Mission struct {
	geo.Program
	Current int              // the index of the item that the autopilot would fly to
	Points  []rollout.Vector // its outline in the world frame; none if a height is above the terrain, which only the node has
	Omitted []geo.Omission
}

// Progress is the node's word on the mission that it flies.
type Progress struct {
	Sender   uint64
	Current  geo.CurrentItem
	Commands []geo.PayloadCommand // the last few, since any message may be lost
}

// currentItem is where the autopilot's own mission stands, and where it should.
type currentItem struct {
	reported moment
	number   int // its sequence number
	total    uint16
	told     geo.CurrentItem
	toldAt   moment

	wanted  int // likewise; -1 for none
	tries   int
	askedAt moment
}

func (b *Bridge) program() geo.Program {
	items := b.stores.lists[missionList].items
	return geo.Program{Firmware: b.Settings.Firmware, Items: items[min(b.kind.FirstMissionItem, len(items)):], RenewsJumps: b.Settings.RenewsJumps}
}

// currentIndex takes a mission that has not begun, or is over, to be at its start.
func (b *Bridge) currentIndex() int {
	if index := b.current.number - b.kind.FirstMissionItem; index > 0 && index < len(b.program().Items) {
		return index
	}
	return 0
}

// Mission returns what a finished download of the mission brought, and puts it out for the node to fly.
func (b *Bridge) Mission() (Mission, error) {
	mission, err := b.readMission()
	if err == nil {
		b.output.Missions = append(b.output.Missions, mission)
	}
	return mission, err
}

func (b *Bridge) readMission() (Mission, error) {
	if err := b.downloaded(missionList); err != nil {
		return Mission{}, err
	}
	program := b.program()
	outline, err := geo.NewMission(program)
	if err != nil {
		return Mission{}, err
	}
	if len(outline.Waypoints) == 0 {
		return Mission{}, errors.New("the autopilot's mission has no waypoint to fly to; upload one from the ground station")
	}
	mission := Mission{Program: program, Current: b.currentIndex(), Omitted: outline.Omitted}
	if outline.First(geo.Ground) != nil {
		return mission, nil
	}
	route, err := outline.Place(b.world.anchor, b.world.home.Altitude, nil)
	mission.Points = route.Points
	return mission, err
}

func (b *Bridge) receiveCurrent(now time.Duration, report *common.MessageMissionCurrent) {
	c, stored := &b.current, &b.stores.lists[missionList]
	b.stores.observeChecksums(report.MissionId, report.FenceId, report.RallyPointsId)
	stored.outdated = stored.outdated || c.reported.Happened && report.Total != c.total
	if c.reported, c.number, c.total = mark(now), int(report.Seq), report.Total; c.number == c.wanted {
		c.tries = 0
	}
}

// reportCurrent is silent while the copy of the mission is known to be old.
func (b *Bridge) reportCurrent(now time.Duration) {
	c, program := &b.current, b.program()
	if !c.reported.Happened || len(program.Items) == 0 || b.stores.lists[missionList].outdated {
		return
	}
	if index := b.currentIndex(); index != c.told.Index || !c.toldAt.Within(currentPeriod-tickPeriod, now) {
		c.told, c.toldAt = program.At(index), mark(now)
		b.output.Current = append(b.output.Current, c.told)
	}
}

// SetProgress takes the node's newest. Only that of the node whose setpoints are being flown has any effect.
func (b *Bridge) SetProgress(now time.Duration, progress Progress) {
	if b.Supervise(now); progress.Sender != b.Sender() {
		return
	}
	engaged := b.Phase() == engagement.Engaged
	if b.payload.take(progress, engaged, b.warn); !engaged {
		b.passing = passing{}
		return
	}
	b.tellProgress(progress.Current)
	c, number := &b.current, -1
	if program := b.program(); program.Has(progress.Current) {
		number = progress.Current.Index + b.kind.FirstMissionItem
	}
	// Only a change moves the item, so that a person who moves it from the ground station is not overruled at once.
	if number != c.wanted {
		c.wanted, c.tries, c.askedAt = number, stepTries, moment{}
	}
	b.sendPayload(now)
}

// keepInStep moves the autopilot's current item to the node's, so that its own mission mode carries on from there.
func (b *Bridge) keepInStep(now time.Duration) {
	switch c := &b.current; {
	case b.Phase() != engagement.Engaged:
		c.wanted = -1
	case c.wanted >= 0 && c.wanted != c.number && c.tries > 0 && !c.askedAt.Within(stepRetry, now):
		c.tries, c.askedAt = c.tries-1, mark(now)
		b.send(b.kind.SetCurrent(b.system, uint16(c.wanted)))
	}
}
