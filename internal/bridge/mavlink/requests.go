package mavlink

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
)

const (
	// An autopilot need not announce a parameter that was changed over another link, so each is read in turn for ever.
	pollPeriod = 100 * time.Millisecond
	// An autopilot does not answer for a name that it does not have.
	hurriedRounds = 3

	streamWindow = 2 * time.Second
	// A stream that is this far under its rate has been lowered by someone, such as a ground station.
	lowShare = 0.6
)

// parameters reads the autopilot's. Nothing here writes one.
type parameters struct {
	values   map[string]float64
	wanted   []string
	next     int // in wanted
	hurry    int // how many more to read at one a tick
	polledAt moment
}

// hasten reads them all again, some times over.
func (p *parameters) hasten(rounds int) { p.hurry = max(p.hurry, rounds*len(p.wanted)) }

func (b *Bridge) interpretParameters() {
	b.Settings, b.parameters.wanted = b.kind.Interpret(b.parameters.values, b.system)
}

func (b *Bridge) receiveParameter(report *common.MessageParamValue) bool {
	p := &b.parameters
	if !slices.Contains(p.wanted, report.ParamId) {
		return true
	}
	value := float64(report.ParamValue)
	if b.kind.Bytewise && report.ParamType == common.MAV_PARAM_TYPE_INT32 {
		value = float64(int32(math.Float32bits(report.ParamValue)))
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return false
	}
	if old, known := p.values[report.ParamId]; !known || old != value {
		p.values[report.ParamId] = value
		b.interpretParameters()
	}
	return true
}

func (b *Bridge) readParameters(now time.Duration) {
	p := &b.parameters
	if p.hurry == 0 && len(b.Settings.Unread) == 0 && p.polledAt.Within(pollPeriod-tickPeriod, now) {
		return
	}
	p.next, p.hurry, p.polledAt = (p.next+1)%len(p.wanted), max(p.hurry-1, 0), mark(now)
	b.send(&common.MessageParamRequestRead{TargetSystem: b.system, TargetComponent: autopilotComponent, ParamId: p.wanted[p.next], ParamIndex: -1})
}

// requestStreams asks for each stream that choose picks, and starts a new window.
func (b *Bridge) requestStreams(now time.Duration, choose func(firmware.Stream) bool) {
	for _, wanted := range b.kind.Streams {
		if !b.Config.Passive && choose(wanted) {
			b.sendCommand(&common.MessageCommandLong{
				Command: common.MAV_CMD_SET_MESSAGE_INTERVAL, Param1: float32(wanted.Message.GetID()), Param2: 1e6 / wanted.Hertz,
			})
		}
	}
	b.counts, b.countedSince = map[uint32]int{}, now
}

func (b *Bridge) watchStreams(now time.Duration) {
	counts, elapsed, anyLow := b.counts, now-b.countedSince, false
	if b.Config.Passive || elapsed < streamWindow {
		return
	}
	b.requestStreams(now, func(wanted firmware.Stream) bool {
		low := !wanted.OnChange && float64(counts[wanted.Message.GetID()]) < lowShare*float64(wanted.Hertz)*elapsed.Seconds()
		anyLow = anyLow || low
		return low
	})
	b.requestStreams(now, func(wanted firmware.Stream) bool { return wanted.OnChange && anyLow })
}
