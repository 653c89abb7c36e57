package sim

import (
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/record/judge"
)

// logbook keeps what guidance said in a flight, which a trace does not hold.
type logbook struct {
	events  judge.Events
	skipped []guidance.Skip
	left    []int // for each waypoint that guidance has left behind, the tick
	ahead   int   // waypoints, at the last tick
	unsafe  int   // ticks
	wayOut  WayOutUse
}

func (l *logbook) record(s *Scenario, tick int, now time.Duration, status *guidance.Status) {
	l.events.Reasons(now.Seconds(), status.Reason, status.Unsafe)
	l.events.Homing(now.Seconds(), &status.WayHome)
	if status.Unsafe {
		l.unsafe++
	}
	if status.WayHome.Returning {
		return // The mission stays as it was left.
	}
	l.turnBack(s, status)
	l.skipped, l.ahead = append(l.skipped[:0], status.Skipped...), status.WaypointsLeft
	l.events.Skips(now.Seconds(), status.Skipped)
	for s.Mission != nil && !l.finished(s) && (status.WaypointsLeft == 0 || s.Mission.Waypoints[len(l.left)].Number != status.Waypoint) {
		l.left = append(l.left, tick)
	}
}

// turnBack notices that guidance flies to a waypoint that it had skipped, which is then no longer left behind.
func (l *logbook) turnBack(s *Scenario, status *guidance.Status) {
	withdrawn := guidance.NewSkips(status.Skipped, l.skipped)
	if s.Mission != nil && slices.ContainsFunc(withdrawn, func(skip guidance.Skip) bool { return skip.Waypoint == status.Waypoint }) {
		for i := min(len(l.left), len(s.Mission.Waypoints)-1); i >= 0; i-- {
			if s.Mission.Waypoints[i].Number == status.Waypoint {
				l.left = l.left[:i]
				break
			}
		}
	}
}

func (l *logbook) finished(s *Scenario) bool { return len(l.left) == len(s.Mission.Waypoints) }
