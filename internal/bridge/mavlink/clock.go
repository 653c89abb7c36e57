package mavlink

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	syncPeriod       = 100 * time.Millisecond
	longestRoundTrip = 5 * time.Second
	// The nanoseconds of our requests end in these digits, since an autopilot's replies name no sound addressee.
	syncMark = 191
)

// clock maps the autopilot's time since boot onto ours. A message cannot arrive before it was sent, so
// each one bounds the offset from above, and a TIMESYNC round trip bounds it from both sides.
// Keeping within the latest bounds follows any drift, even that of a simulator which runs slow.
type clock struct {
	offset             time.Duration // our time less the autopilot's
	quickestTrip       time.Duration
	usedAt             moment
	askedAt, repliedAt moment
}

// askForTime is also the knock that a listening autopilot needs before it says anything.
func (b *Bridge) askForTime(now time.Duration) {
	if !b.clock.askedAt.Within(syncPeriod-tickPeriod, now) {
		b.clock.askedAt = mark(now)
		b.send(&common.MessageTimesync{Ts1: int64(now.Truncate(time.Microsecond)) + syncMark})
	}
}

func (c *clock) takeReply(now time.Duration, reply *common.MessageTimesync) {
	sent := time.Duration(reply.Ts1 - syncMark)
	if reply.Tc1 <= 0 || sent%time.Microsecond != 0 || sent > now || sent < now-longestRoundTrip {
		return
	}
	least, most := sent-time.Duration(reply.Tc1), now-time.Duration(reply.Tc1)
	middle := least + (most-least)/2
	if !c.repliedAt.Happened {
		c.offset, c.quickestTrip = middle, now-sent
	}
	c.quickestTrip = min(c.quickestTrip, now-sent)
	// The two ways are taken to be equally long, but only on average.
	const smoothing = 20
	c.offset, c.repliedAt = min(max(c.offset+(middle-c.offset)/smoothing, least), most), mark(now)
}

// local returns the time of a measurement that has just arrived.
func (c *clock) local(now, sinceBoot time.Duration) time.Duration {
	switch {
	case c.repliedAt.Within(longestRoundTrip, now):
	case c.usedAt.Happened: // With no replies, let the quickest of the recent messages count as instant.
		const creep = 100
		c.offset += (now - c.usedAt.At) / creep
	default:
		c.offset = now - sinceBoot
	}
	c.offset, c.usedAt = min(c.offset, now-sinceBoot), mark(now)
	return sinceBoot + c.offset
}
