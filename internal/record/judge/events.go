package judge

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/mission"
)

const (
	// MostEvents bounds a list of events. A longer one keeps its first and its last half of this many.
	MostEvents = 1000
	// LongestReason is in characters.
	LongestReason = 600
	// A reason that comes back within this many seconds, with whatever figures, goes on as the same event.
	eventGap = 10
)

// Of two reasons of one kind, that with the larger figure is the worse, unless they hold one of these.
var smallerIsWorse = []string{
	"clears an obstacle by",
	"samples, to keep the rate",
}

// figure matches a number, with the word before it if that makes it a name and no measure.
var figure = regexp.MustCompile(`(?:(waypoint|item|number|zone) )?-?\d+(?:\.\d+)?(?:e[-+]\d+)?`)

// whereabouts matches where and when traffic passes. An event keeps the first, which goes with its time.
var whereabouts = regexp.MustCompile(`: [\d.]+ km [NESW]+, (level|\d+ m (above|below)), .*`)

// Event is something that was said or happened. One that lasts has the words of its worst moment. Times are in seconds.
type Event struct {
	Time   float64 `json:"time"`
	Until  float64 `json:"until"`
	Reason string  `json:"reason"`
	Alarm  bool    `json:"-"`

	kind    string    // of a lasting one: its words without the figures
	badness []float64 // its figures, signed so that larger is worse
}

// Events merges what is said at every tick into a short list. The zero value is ready.
type Events struct {
	List    []Event
	Omitted int // from the middle of the list
	skipped []guidance.Skip
}

// Add notes an event that does not last.
func (e *Events) Add(seconds float64, reason string, alarm bool) {
	e.add(Event{Time: seconds, Until: seconds, Reason: fmt.Sprintf("%.*s", LongestReason, reason), Alarm: alarm})
}

func (e *Events) add(event Event) {
	if len(e.List) == MostEvents {
		e.List, e.Omitted = slices.Delete(e.List, MostEvents/2, MostEvents/2+1), e.Omitted+1
	}
	e.List = append(e.List, event)
}

// Extend notes a reason that may last.
func (e *Events) Extend(seconds float64, reason string, alarm bool) {
	event, sign := Event{Time: seconds, Until: seconds, Reason: fmt.Sprintf("%.*s", LongestReason, reason), Alarm: alarm}, 1.0
	if slices.ContainsFunc(smallerIsWorse, func(words string) bool { return strings.Contains(reason, words) }) {
		sign = -1
	}
	event.kind = "kind " + figure.ReplaceAllStringFunc(whereabouts.ReplaceAllString(event.Reason, ""), func(match string) string {
		value, err := strconv.ParseFloat(match, 64)
		if err != nil {
			return match
		}
		event.badness = append(event.badness, sign*value)
		return ""
	})
	for i := len(e.List) - 1; i >= 0; i-- {
		if earlier := &e.List[i]; earlier.kind == event.kind && seconds-earlier.Until <= eventGap {
			if earlier.Until, earlier.Alarm = seconds, earlier.Alarm || alarm; slices.Compare(event.badness, earlier.badness) > 0 {
				earlier.Reason, earlier.badness = event.Reason, event.badness
			}
			return
		}
	}
	e.add(event)
}

// Reasons notes each reason of a status, as guidance joins them.
func (e *Events) Reasons(seconds float64, reasons string, alarm bool) {
	for reason := range strings.SplitSeq(reasons, "; ") {
		if reason != "" {
			e.Extend(seconds, reason, alarm)
		}
	}
}

// Homing notes what is wrong with the way home, or with the autopilot's own.
func (e *Events) Homing(seconds float64, home *guidance.Homing) {
	if home.Blocked != "" && !home.Returning { // On the return, the status's reason says so.
		e.Extend(seconds, "no way home: "+home.Blocked, false)
	}
	e.Reasons(seconds, home.Warning, false)
}

// Mission notes what the operator is told of a mission's items.
func (e *Events) Mission(seconds float64, events []mission.Event) {
	for _, event := range events {
		if event.Notable() {
			e.Add(seconds, event.String(), event.Outcome == mission.NotSent || event.Outcome == mission.LeftLine)
		}
	}
}

// Skips notes the waypoints that a status lists as skipped, and the last one did not. The list may shrink.
func (e *Events) Skips(seconds float64, skipped []guidance.Skip) {
	if slices.Equal(skipped, e.skipped) {
		return
	}
	for _, skip := range guidance.NewSkips(e.skipped, skipped) {
		e.Add(seconds, skip.String(), true)
	}
	e.skipped = slices.Clone(skipped)
}
