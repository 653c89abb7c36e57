package sim

import (
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/record/judge"
)

// logbook keeps what guidance said in a flight, which a trace does not hold.
type logbook struct {
	events    judge.Events
	mission   judge.Mission
	skipped   []guidance.Skip
	ahead     int  // waypoints, at the last tick
	finished  bool // the mission, with any return
	returning bool
	unsafe    int // ticks
	givingWay int // ticks
	wayOut    WayOutUse
}

func (l *logbook) record(tick *Tick, output *guidance.Output) {
	status, seconds := &output.Status, tick.Time.Seconds()
	if output.Mission.Current.Count > 0 { // After a call to return, the mission stays as it was left.
		l.skipped, l.ahead, l.finished, l.returning = status.Skipped, status.WaypointsLeft, output.Mission.Finished, status.WayHome.Returning
	}
	l.mission.See(seconds, tick.State, &output.Mission, true)
	l.events.Skips(seconds, status.Skipped)
	l.events.Mission(seconds, output.Mission.Events)
	l.events.Reasons(seconds, status.Reason, status.Unsafe)
	l.events.Homing(seconds, &status.WayHome)
	if status.GivingWay {
		l.givingWay++
	}
	if status.Unsafe {
		l.unsafe++
	}
}
