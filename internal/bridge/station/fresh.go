package station

import (
	"errors"
	"time"
)

const (
	// A station sends a heartbeat each second. After a longer silence, the link may be holding frames back.
	longestSilence = 2500 * time.Millisecond
	// BurstTime is for how long after such a silence a frame may be one that was held back.
	BurstTime = 2 * time.Second
	// longestTrip is what a command may take on a link that shows no sign of trouble.
	longestTrip = 3 * time.Second
	// longestDetour is what it may take on one that reorders frames.
	longestDetour = 30 * time.Second
)

var (
	errRepeat    = errors.New("a repeat never engages; press again")
	errOvertaken = errors.New("the command came late; press again")
	errCrossed   = errors.New("control has only just changed hands; press again")
	errHeldBack  = errors.New("the link was down at the takeover; press again")
)

// caller is one program of the ground station's. A command carries no time, so how old it
// may be must be told from its sequence number, and from the frames that came before it.
type caller struct {
	heardAt    moment
	sequence   byte // of its newest frame
	overtaken  bool // the frame in hand is no newer than that
	silentFrom time.Duration
	resumedAt  moment

	engagedBy  byte // the sequence number of its last Engage, which stays telling after the numbers have come round
	hasEngaged bool
}

// observe takes each of its frames. A beacon, which is a heartbeat or a ping, sets the count even if it is behind: the program may have restarted.
func (c *caller) observe(now time.Duration, sequence byte, beacon bool) {
	steady, step := c.heardAt.Within(longestSilence, now), int8(sequence-c.sequence)
	behind := c.heardAt.Happened && (step == 0 || step < 0 && steady)
	if c.overtaken = behind && !beacon; c.overtaken {
		return
	}
	if behind || !steady {
		from := c.heardAt.At
		if behind || !c.heardAt.Happened { // It may be a late one, and so may the next frames be.
			from = now - longestDetour
		}
		if c.resumedAt.Within(longestSilence+BurstTime, now) {
			from = min(from, c.silentFrom)
		}
		c.silentFrom, c.resumedAt, c.hasEngaged = max(from, min(c.heardAt.At, now-longestDetour)), mark(now), c.hasEngaged && (steady || !beacon)
	}
	c.heardAt, c.sequence = mark(now), sequence
}

// checkFresh says why the frame in hand may not have been sent since control last changed hands.
func (c *caller) checkFresh(now time.Duration, repeat bool, yielded moment, byStation bool) error {
	again := c.hasEngaged && c.engagedBy == c.sequence
	if c.overtaken {
		return errOvertaken
	}
	switch c.engagedBy, c.hasEngaged = c.sequence, true; {
	case repeat || again:
		return errRepeat
	case byStation: // Its own release came the same way, so the order of the two is known.
	case yielded.Within(longestTrip, now):
		return errCrossed
	case yielded.Happened && c.resumedAt.Within(BurstTime, now) && c.silentFrom < yielded.At:
		return errHeldBack
	}
	return nil
}
