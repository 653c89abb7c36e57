package mavlink

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
)

const (
	streamWindow = 2 * time.Second
	// A stream that is this far under its rate has been lowered by someone, such as a ground station.
	lowShare = 0.6
	// After so many windows, asking again is not going to help.
	hopelessWindows = 3
)

// streams keeps the autopilot's telemetry at the rates that the bridge needs.
type streams struct {
	wanted       []firmware.Stream
	counts       map[uint32]int // of the messages of each kind, in the present window
	countedSince time.Duration

	starved, withoutOdometry int // windows in a row
}

func (s *streams) asksFor(kind message.Message) bool {
	return slices.ContainsFunc(s.wanted, func(stream firmware.Stream) bool { return stream.Message.GetID() == kind.GetID() })
}

// requestStreams asks for each stream that choose picks, and starts a new window.
func (b *Bridge) requestStreams(now time.Duration, choose func(firmware.Stream) bool) {
	for _, wanted := range b.wanted {
		if !b.Config.Passive && choose(wanted) {
			b.sendCommand(&common.MessageCommandLong{
				Command: common.MAV_CMD_SET_MESSAGE_INTERVAL, Param1: float32(wanted.Message.GetID()), Param2: 1e6 / wanted.Hertz,
			})
		}
	}
	b.counts, b.countedSince = map[uint32]int{}, now
}

func (b *Bridge) watchStreams(now time.Duration) {
	counts, elapsed := b.counts, now-b.countedSince
	if b.Config.Passive || elapsed < streamWindow {
		return
	}
	low := func(wanted firmware.Stream) bool {
		return !wanted.OnChange && float64(counts[wanted.Message.GetID()]) < lowShare*float64(wanted.Hertz)*elapsed.Seconds()
	}
	b.judgeStreams(low)
	anyLow := slices.ContainsFunc(b.wanted, low)
	b.requestStreams(now, low)
	b.requestStreams(now, func(wanted firmware.Stream) bool { return wanted.OnChange && anyLow })
}

// judgeStreams finds a link that is too narrow, and a board without ODOMETRY. It goes by the airspeed, which every autopilot always sends.
func (b *Bridge) judgeStreams(low func(firmware.Stream) bool) {
	const airspeed, odometry = 74, 331 // VFR_HUD and ODOMETRY
	count := func(windows *int, holds bool) bool {
		if *windows++; !holds {
			*windows = 0
		}
		return *windows == hopelessWindows
	}
	starved := slices.ContainsFunc(b.wanted, func(s firmware.Stream) bool { return s.Message.GetID() == airspeed && low(s) })
	if count(&b.starved, starved && b.clock.repliedAt.Happened) {
		b.warn("the telemetry stays under its rates; check %s", b.kind.Throttled)
	}
	hasHalves := !slices.ContainsFunc(firmware.Halves, func(s firmware.Stream) bool { return b.counts[s.Message.GetID()] == 0 })
	if count(&b.withoutOdometry, b.asksFor(&common.MessageOdometry{}) && b.counts[odometry] == 0 && hasHalves) {
		b.warn("the autopilot sends no ODOMETRY, so its attitude and position are read apart. Boards with little flash pass on no ADS-B either")
		b.wanted = slices.DeleteFunc(slices.Concat(firmware.Halves, b.wanted), func(s firmware.Stream) bool { return s.Message.GetID() == odometry })
	}
}
