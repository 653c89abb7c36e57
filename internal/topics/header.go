package topics

import (
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
)

// Time is builtin_interfaces/Time. The zero value is a stamp that is not set.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// NewTime converts a time on ROS's clock.
func NewTime(t time.Time) Time { return Time{int32(t.Unix()), uint32(t.Nanosecond())} }

// Time is the inverse of NewTime.
func (t Time) Time() time.Time { return time.Unix(int64(t.Sec), int64(t.Nanosec)) }

// Header is std_msgs/Header.
type Header struct {
	Stamp   Time
	FrameID string
}

// NewHeader returns a header in the world frame.
func NewHeader(stamp time.Time) Header { return Header{NewTime(stamp), WorldFrame} }

// TakeForWorld implements [Input].
func (h *Header) TakeForWorld(frame string) {
	if h.FrameID == frame {
		h.FrameID = WorldFrame
	}
}

// Age returns the time since the stamp, or 0 if that is not set.
func (h Header) Age(now time.Time) time.Duration {
	if h.Stamp.Time().UnixNano() == 0 {
		return 0
	}
	return now.Sub(h.Stamp.Time())
}

// date returns the stamp as guidance takes it, and its age, which is 0 for a stamp on another clock.
func (h Header) date(arrival time.Time) (stamp, age time.Duration) {
	if age = h.Age(arrival); age < 0 || age >= guidance.OldestStamp {
		age = 0
	}
	return time.Duration(h.Stamp.Time().UnixNano()), age
}

// Date returns the stamp, which is 0 if unset, and when the message was true on ROS's clock. Both count from the epoch.
func (h Header) Date(arrival time.Time) (stamp, at time.Duration) {
	stamp, age := h.date(arrival)
	return stamp, time.Duration(arrival.UnixNano()) - age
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
