package bridge

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const (
	streamWindow = 2 * time.Second
	// A stream that is this far under its rate has been lowered by someone, such as a ground station.
	lowShare = 0.6
)

type stream struct {
	message message.Message
	hertz   float32
	// onChange is set for a message that comes only when there is news. It is asked for again with any other.
	onChange bool
}

// commonStreams are wanted of every autopilot.
var commonStreams = []stream{
	{message: &common.MessageVfrHud{}, hertz: 25},
	{message: &common.MessageExtendedSysState{}, hertz: 2},
	{message: &common.MessageSysStatus{}, hertz: 2},
	{message: &common.MessageHomePosition{}, hertz: 0.5, onChange: true},
	{message: &common.MessageAdsbVehicle{}, hertz: 20, onChange: true},
}

// streamRates counts the messages of each kind in the present window.
type streamRates struct {
	since  time.Duration
	counts map[uint32]int
}

func (r *streamRates) count(id uint32) {
	if _, wanted := r.counts[id]; wanted {
		r.counts[id]++
	}
}

func (b *Bridge) requestStreams(now time.Duration) {
	b.rates = streamRates{since: now, counts: map[uint32]int{}}
	for _, wanted := range b.firmware.streams {
		b.rates.counts[wanted.message.GetID()] = 0
		if !b.passive {
			b.requestStream(wanted)
		}
	}
}

func (b *Bridge) watchStreams(now time.Duration) {
	elapsed := now - b.rates.since
	if b.passive || elapsed < streamWindow {
		return
	}
	anyLow := false
	for _, wanted := range b.firmware.streams {
		id := wanted.message.GetID()
		if !wanted.onChange && float64(b.rates.counts[id]) < lowShare*float64(wanted.hertz)*elapsed.Seconds() {
			anyLow = true
			b.requestStream(wanted)
		}
		b.rates.counts[id] = 0
	}
	for _, wanted := range b.firmware.streams {
		if wanted.onChange && anyLow {
			b.requestStream(wanted)
		}
	}
	b.rates.since = now
}

func (b *Bridge) requestStream(wanted stream) {
	b.sendCommand(&common.MessageCommandLong{
		Command: common.MAV_CMD_SET_MESSAGE_INTERVAL, Param1: float32(wanted.message.GetID()), Param2: 1e6 / wanted.hertz,
	})
}
