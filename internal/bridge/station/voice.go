package station

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	prefix     = "pimppi: "
	lineLength = 50 // STATUSTEXT's
	mostLines  = 3  // of one text
	// linePeriod keeps to under 5 % of a radio at 57,600 baud.
	linePeriod = 300 * time.Millisecond
	mostQueued = 12
	// What comes and goes, or only changes its figures, is said no more often than this.
	seldomPeriod = 15 * time.Second
)

// Voice tells the operator what pimppi does and why. Its zero value is ready.
type Voice struct {
	queue  []common.MessageStatustext
	sentAt moment
	saidAt map[string]time.Duration // by the gist of a text

	phase  engagement.Phase
	state  engagement.State
	status Status
}

// Status is what the operator must know of the node's.
type Status struct {
	Reason   string
	Unsafe   bool
	Skipped  int
	LastSkip string
}

// Say queues a text, ahead of any that is less grave. Where there are too many, the least grave are dropped.
func (v *Voice) Say(severity common.MAV_SEVERITY, text string) {
	lines := wrap(text)
	if slices.ContainsFunc(v.queue, func(queued common.MessageStatustext) bool { return queued.Text == lines[0] }) {
		return
	}
	// A text that has begun is finished first.
	at := slices.IndexFunc(v.queue, func(queued common.MessageStatustext) bool {
		return queued.Severity > max(severity, common.MAV_SEVERITY_NOTICE) && strings.HasPrefix(queued.Text, prefix)
	})
	if at < 0 {
		at = len(v.queue)
	}
	for i, line := range lines {
		v.queue = slices.Insert(v.queue, at+i, common.MessageStatustext{Severity: severity, Text: line})
	}
	for len(v.queue) > mostQueued {
		// The oldest of the least grave, since the newest tells how things stand.
		least := slices.MaxFunc(v.queue, func(a, b common.MessageStatustext) int { return int(a.Severity) - int(b.Severity) })
		first := slices.Index(v.queue, least)
		v.queue = slices.Delete(v.queue, first, first+1)
	}
}

// SaySeldom is Say, unless the same has been said lately, with whatever figures.
func (v *Voice) SaySeldom(now time.Duration, severity common.MAV_SEVERITY, text string) {
	if v.due(now, gist(text)) {
		v.Say(severity, text)
	}
}

func (v *Voice) due(now time.Duration, subject string) bool {
	if v.saidAt == nil {
		v.saidAt = map[string]time.Duration{}
	}
	maps.DeleteFunc(v.saidAt, func(_ string, at time.Duration) bool { return now-at > seldomPeriod })
	_, said := v.saidAt[subject]
	if !said {
		v.saidAt[subject] = now
	}
	return !said
}

func gist(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }), " ")
}

// wrap cuts a text into lines of plain ASCII, without its articles. What does not fit is the cure, which the bridge's log has.
func wrap(text string) []string {
	lines := []string{strings.TrimSpace(prefix)}
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }) {
		word = word[:min(len(word), lineLength-len(prefix))]
		switch last := &lines[len(lines)-1]; {
		case word == "the":
		case len(*last)+1+len(word) <= lineLength:
			*last += " " + word
		case len(lines) == mostLines:
			return lines
		default:
			lines = append(lines, word)
		}
	}
	return lines
}

func (v *Voice) next(now time.Duration) *common.MessageStatustext {
	if len(v.queue) == 0 || v.sentAt.Within(linePeriod, now) {
		return nil
	}
	line := v.queue[0]
	v.queue, v.sentAt = slices.Delete(v.queue, 0, 1), mark(now)
	return &line
}

// follow tells of each change in who flies the aircraft. A hand-back may be over between two ticks, and then the autopilot is holding.
func (v *Voice) follow(now time.Duration, phase engagement.Phase, state engagement.State, holding bool) {
	before, told := v.phase, v.state
	v.phase, v.state = phase, state
	flew := before == engagement.Engaged || before == engagement.OnWayOut
	switch {
	case phase == engagement.Engaged:
		if before != phase {
			v.Say(common.MAV_SEVERITY_NOTICE, "engaged")
			v.status.Reason = ""
		}
		if state.Notice != "" && state.Notice != told.Notice {
			v.Say(common.MAV_SEVERITY_WARNING, state.Notice)
		}
		if state.Lack != "" && before != phase {
			v.SaySeldom(now, common.MAV_SEVERITY_CRITICAL, "no way out: "+state.Lack)
		}
	case phase == before || phase.Pending():
	case phase == engagement.OnWayOut:
		v.Say(common.MAV_SEVERITY_WARNING, "on way out: "+cause(state.Reason))
	case before.Pending():
		v.Say(common.MAV_SEVERITY_WARNING, "not engaged: "+state.Reason)
	case flew && (phase != engagement.Idle || holding):
		v.Say(common.MAV_SEVERITY_WARNING, "handing back: "+cause(state.Reason))
	case phase == engagement.Idle && state.Reason != told.Reason:
		v.Say(common.MAV_SEVERITY_WARNING, "let go: "+state.Reason)
	}
}

// cause leaves out the cure, which is no help in the air, but keeps any warning that follows it.
func cause(reason string) string {
	sentences := strings.Split(reason, ". ")
	for i, sentence := range sentences {
		sentences[i], _, _ = strings.Cut(sentence, "; ")
	}
	return strings.Join(sentences, ". ")
}

func (v *Voice) sayStatus(state engagement.State) {
	switch {
	case state.Engaged && v.status.Reason != "":
		v.Say(common.MAV_SEVERITY_NOTICE, "engaged; "+v.status.Reason)
	case state.Engaged:
		v.Say(common.MAV_SEVERITY_NOTICE, "engaged; all is well")
	case state.Escaping:
		v.Say(common.MAV_SEVERITY_NOTICE, "on way out: "+cause(state.Reason))
	default:
		v.Say(common.MAV_SEVERITY_NOTICE, "not engaged: "+state.Reason)
	}
}

// ObserveStatus passes on the node's reasons, while it flies the aircraft. One that lasts is repeated only if it is unsafe.
func (v *Voice) ObserveStatus(now time.Duration, status Status) {
	before := v.status
	if v.status = status; v.phase != engagement.Engaged {
		return
	}
	if status.Skipped > before.Skipped {
		v.Say(common.MAV_SEVERITY_WARNING, "skipped: "+status.LastSkip)
	}
	if status.Unsafe && status.Reason != "" {
		v.SaySeldom(now, common.MAV_SEVERITY_CRITICAL, status.Reason)
	} else if status.Reason != "" && gist(status.Reason) != gist(before.Reason) {
		v.SaySeldom(now, common.MAV_SEVERITY_WARNING, status.Reason)
	}
}

// ObserveTraffic takes another aircraft's place and velocity, less our own. It tells of one that is near, or will be within a minute.
func (v *Voice) ObserveTraffic(now time.Duration, name string, offset, velocity rollout.Vector) {
	const level, vertical, lookAhead = 1000, 300, 60 // m, m, s
	flat, closing := offset.Level(), velocity.Level()
	nearest := offset
	if speed := closing.Norm(); speed > 0 {
		nearest = offset.Add(velocity.Scale(min(max(-(flat.North*closing.North+flat.East*closing.East)/speed/speed, 0), lookAhead)))
	}
	if nearest.Level().Norm() > level || min(math.Abs(nearest.Down), math.Abs(offset.Down)) > vertical || !v.due(now, "traffic "+name) {
		return
	}
	v.Say(common.MAV_SEVERITY_WARNING, fmt.Sprintf("traffic %s: %s", wellclear.Whereabouts(offset), name))
}
