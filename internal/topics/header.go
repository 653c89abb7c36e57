package topics

import (
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
)

// date returns a stamp as the pilot takes it, and its age. The age is 0 if the stamp is not set, or is on another clock.
func date(sent, arrival time.Time) (stamp, age time.Duration) {
	if sent.IsZero() || sent.UnixNano() == 0 {
		return 0, 0
	}
	if age = arrival.Sub(sent); age < 0 || age >= guidance.OldestStamp {
		age = 0
	}
	return time.Duration(sent.UnixNano()), age
}

// Rising keeps the stamps of one sender in order. A stamp that is worked out from an age is late by any
// delay before it is written, and the next would then look overtaken.
type Rising struct{ last time.Time }

// Next returns a stamp that is later than the last, unless the clock has been set back.
func (r *Rising) Next(stamp time.Time) time.Time {
	const longestDelay = 500 * time.Millisecond
	stamp = stamp.Round(0) // Only the wall clock is sent.
	if back := r.last.Sub(stamp); back >= 0 && back < longestDelay {
		stamp = r.last.Add(time.Microsecond)
	}
	r.last = stamp
	return stamp
}
