package sim

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/pimppi/pimppi/internal/pilot"
)

const (
	maxEvents = 1000
	// A reason that comes back within this many seconds goes on as the same event.
	eventGap = 10
)

// Event is something that the pilot said, in its first words. Times are in seconds.
type Event struct {
	Time   float64 `json:"time"`
	Until  float64 `json:"until"`
	Reason string  `json:"reason"`
}

// logbook keeps what the pilot said in a flight, which a trace does not hold.
type logbook struct {
	events  []Event
	latest  map[string]int // index in events, by the reason without its figures
	skipped []pilot.Skip
	left    []int // for each waypoint that the pilot has left behind, the tick
	unsafe  int   // ticks
}

func (l *logbook) record(s *Scenario, tick int, now time.Duration, status *pilot.Status) {
	for _, skip := range status.Skipped[len(l.skipped):] {
		l.skipped = append(l.skipped, skip)
		l.add(Event{now.Seconds(), now.Seconds(), skip.String()})
	}
	if status.Unsafe {
		l.unsafe++
	}
	if status.Reason != "" {
		for reason := range strings.SplitSeq(status.Reason, "; ") {
			l.extend(now.Seconds(), reason)
		}
	}
	for s.Mission != nil && !l.finished(s) && (status.WaypointsLeft == 0 || s.Mission.Waypoints[len(l.left)].Number != status.Waypoint) {
		l.left = append(l.left, tick)
	}
}

func (l *logbook) finished(s *Scenario) bool { return len(l.left) == len(s.Mission.Waypoints) }

func (l *logbook) extend(seconds float64, reason string) {
	kind := string(slices.DeleteFunc([]rune(reason), func(letter rune) bool { return !unicode.IsLetter(letter) }))
	if index, seen := l.latest[kind]; seen && seconds-l.events[index].Until <= eventGap {
		l.events[index].Until = seconds
	} else if l.add(Event{seconds, seconds, reason}) {
		l.latest[kind] = len(l.events) - 1
	}
}

func (l *logbook) add(event Event) bool {
	if len(l.events) == maxEvents {
		return false
	}
	l.events = append(l.events, event)
	return true
}
