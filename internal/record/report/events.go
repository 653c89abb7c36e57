package report

import (
	"fmt"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

// events adds what only a report lists: inputs, and changes of state.
type events struct {
	judge.Events
	last map[string]string // what was last said on each subject
}

// change adds an event unless it repeats the last on its subject.
func (e *events) change(seconds float64, subject, text string, alarm bool) {
	if e.last == nil {
		e.last = map[string]string{}
	}
	if e.last[subject] != text {
		e.last[subject] = text
		e.Add(seconds, text, alarm)
	}
}

func (e *events) refused(seconds float64, cause error) {
	e.Extend(seconds, "refused a message: "+cause.Error(), true)
}

func (e *events) took(seconds float64, input guidance.Input) {
	switch input := input.(type) {
	case guidance.Goal:
		height := fmt.Sprintf("height %.0f m", 0-input.Position.Down)
		if input.KeepHeight {
			height = "at the present height"
		}
		e.change(seconds, "aim", fmt.Sprintf("goal: north %.0f m, east %.0f m, %s", input.Position.North, input.Position.East, height), false)
	case guidance.Path:
		text := "path removed"
		if count := len(input.Waypoints); count > 0 {
			end := input.Waypoints[count-1]
			text = fmt.Sprintf("path of %d points, to north %.0f m, east %.0f m", count, end.North, end.East)
		}
		e.change(seconds, "aim", text, false)
	case guidance.Return:
		e.change(seconds, "aim", "the return is called", false)
	case guidance.Mission:
		e.change(seconds, "aim", fmt.Sprintf("mission of %d items", len(input.Steps)), false)
	case guidance.AutopilotState:
		text := "autopilot: not connected"
		if input.Connected {
			text = "autopilot: mode " + textfile.Quote(input.Mode)
		}
		e.change(seconds, "autopilot", text, false)
	case guidance.Fence:
		text := "fence removed"
		if input.Fence != nil {
			text = fmt.Sprintf("fence set; zones: %d", len(input.Zones))
		}
		e.change(seconds, "fence", text, false)
	}
}

func (e *events) ticked(seconds float64, status *guidance.Status) {
	e.change(seconds, "backend", "planning on "+status.Backend, e.last["backend"] != "")
	state, reasons := "state: "+string(status.State), status.Reason
	// Except in flight, the first reason is the state's own.
	if status.State != guidance.Flying {
		var own string
		if own, reasons, _ = strings.Cut(reasons, "; "); status.State == guidance.Stale {
			own = "the odometry is too old"
		}
		state += ", " + own
	}
	e.change(seconds, "state", state, status.State == guidance.Stale || status.State == guidance.Failed)
	if status.State != guidance.Stale {
		e.Reasons(seconds, reasons, status.Unsafe)
	}
	if status.Waypoint != 0 {
		e.change(seconds, "waypoint", fmt.Sprintf("flying to waypoint %d", status.Waypoint), false)
	}
	e.Homing(seconds, &status.WayHome)
	e.Skips(seconds, status.Skipped)
}
