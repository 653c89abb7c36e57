package mavlink

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
)

const (
	streamWindow = 2 * time.Second
	// A stream that is this far under its rate has been lowered by someone, such as a ground station.
	lowShare = 0.6
)

// streamRates counts the messages of each kind in the present window.
type streamRates struct {
	since  time.Duration
	counts map[uint32]int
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
	b.rates = streamRates{since: now, counts: map[uint32]int{}}
}

func (b *Bridge) watchStreams(now time.Duration) {
	counts, elapsed, anyLow := b.rates.counts, now-b.rates.since, false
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
