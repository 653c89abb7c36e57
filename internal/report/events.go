package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pimppi/pimppi/internal/pilot"
	"github.com/pimppi/pimppi/internal/textfile"
)

const (
	// A longer list keeps its first and its last half of this many.
	mostEvents = 500
	// A reason that comes back within this many seconds, with whatever figures, goes on as the same event.
	eventGap      = 10
	longestReason = 600 // characters
)

type event struct {
	Time, Until float64
	Text        string
	Alarm       bool
	kind        string // of a lasting one: its text without the figures
}

type events struct {
	list    []event
	omitted int
	last    map[string]string // what was last said on each subject
	skipped int
}

func (e *events) add(seconds float64, text string, alarm bool) *event {
	if len(e.list) == mostEvents {
		e.list, e.omitted = slices.Delete(e.list, mostEvents/2, mostEvents/2+1), e.omitted+1
	}
	e.list = append(e.list, event{Time: seconds, Until: seconds, Text: fmt.Sprintf("%.*s", longestReason, text), Alarm: alarm})
	return &e.list[len(e.list)-1]
}

// extend adds an event that lasts.
func (e *events) extend(seconds float64, text string, alarm bool) {
	kind := string(slices.DeleteFunc([]rune(text), func(letter rune) bool { return !unicode.IsLetter(letter) }))
	for i := len(e.list) - 1; i >= 0; i-- {
		if earlier := &e.list[i]; earlier.kind == kind && seconds-earlier.Until <= eventGap {
			earlier.Until = seconds
			return
		}
	}
	e.add(seconds, text, alarm).kind = kind
}

// change adds an event unless it repeats the last on its subject.
func (e *events) change(seconds float64, subject, text string, alarm bool) {
	if e.last == nil {
		e.last = map[string]string{}
	}
	if e.last[subject] != text {
		e.last[subject] = text
		e.add(seconds, text, alarm)
	}
}

func (e *events) refused(seconds float64, cause error) {
	e.extend(seconds, "refused a message: "+cause.Error(), true)
}

func (e *events) took(seconds float64, input pilot.Input) {
	switch input := input.(type) {
	case pilot.Goal:
		height := fmt.Sprintf("height %.0f m", 0-input.Position.Down)
		if input.KeepHeight {
			height = "at the present height"
		}
		e.change(seconds, "aim", fmt.Sprintf("goal: north %.0f m, east %.0f m, %s", input.Position.North, input.Position.East, height), false)
	case pilot.Path:
		text := "path removed"
		if count := len(input.Waypoints); count > 0 {
			end := input.Waypoints[count-1]
			text = fmt.Sprintf("path of %d points, to north %.0f m, east %.0f m", count, end.North, end.East)
		}
		e.change(seconds, "aim", text, false)
	case pilot.AutopilotState:
		text := "autopilot: not connected"
		if input.Connected {
			text = "autopilot: mode " + textfile.Quote(input.Mode)
		}
		e.change(seconds, "autopilot", text, false)
	case pilot.Fence:
		text := "fence removed"
		if input.Fence != nil {
			text = fmt.Sprintf("fence set; zones: %d", len(input.Zones))
		}
		e.change(seconds, "fence", text, false)
	}
}

func (e *events) ticked(seconds float64, status *pilot.Status) {
	e.change(seconds, "backend", "planning on "+status.Backend, e.last["backend"] != "")
	state, reasons := "state: "+string(status.State), status.Reason
	// Except in flight, the first reason is the state's own.
	if status.State != pilot.Flying {
		var own string
		if own, reasons, _ = strings.Cut(reasons, "; "); status.State == pilot.Stale {
			own = "the odometry is too old"
		}
		state += ", " + own
	}
	e.change(seconds, "state", state, status.State == pilot.Stale || status.State == pilot.Failed)
	for reason := range strings.SplitSeq(reasons, "; ") {
		if reason != "" && status.State != pilot.Stale {
			e.extend(seconds, reason, status.Unsafe)
		}
	}
	if status.Waypoint != 0 {
		e.change(seconds, "waypoint", fmt.Sprintf("flying to waypoint %d", status.Waypoint), false)
	}
	for _, skip := range status.Skipped[min(e.skipped, len(status.Skipped)):] {
		e.add(seconds, skip.String(), true)
	}
	e.skipped = len(status.Skipped)
}
