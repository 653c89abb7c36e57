package mission

import (
	"fmt"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/world/geo"
)

// commands are the steps that are carried out on the way to a place.
type commands struct {
	pending []int   // by index, in order
	waited  float64 // s, for the first of them
	speed   float64 // m/s; 0 for the cruising speed

	shutter      geo.Item // the last that started or stopped the camera
	firing       bool     // as the autopilot was last told
	shutterKnown bool
}

// set keeps what a step leaves in force.
func (c *commands) set(step *geo.Step) {
	if step.Action == geo.SetSpeed {
		c.speed = step.Amount
	} else if step.Action == geo.Send && step.Item.Shutter() != geo.Unchanged {
		c.shutter = step.Item
	}
}

// carryOut works through the queue until a step must wait. What the autopilot does on a leg that it has begun is only noted.
func (r *Run) carryOut(s *Situation) {
	if !r.flying && !r.inherited {
		return
	}
	r.waited += s.Elapsed.Seconds()
	done := 0
	for done < len(r.pending) && r.try(s, r.pending[done]) {
		done, r.waited = done+1, 0
	}
	r.pending = slices.Delete(r.pending, 0, done)
	if r.flying {
		r.workShutter(s)
	}
}

// try reports whether a step is over.
func (r *Run) try(s *Situation, index int) bool {
	step := &r.steps[index]
	switch outcome := Done; {
	case step.Action == geo.WaitTime && r.waited < step.Amount,
		step.Action == geo.WaitDistance && len(r.stops) > 0 && apart(s.Position, r.stops[0].position) >= step.Amount:
		return false
	case !r.flying, step.Action == geo.Pass && step.Omitted != "":
	case step.Action == geo.Pass && step.Here:
		r.tell(index, Done, "it has no position, so it is reached at once, where the aircraft is")
	case step.Action == geo.Send && step.Item.Shutter() == geo.Started && r.line.joining:
		r.tell(index, Sent, "") // The shutter is worked once the aircraft is on the line.
	case step.Action == geo.SetSpeed && step.Amount > 0 && s.Aircraft.airspeed(step.Amount) != step.Amount:
		r.tell(index, Done, fmt.Sprintf("%g m/s is outside the limits, so flying at %g", step.Amount, s.Aircraft.airspeed(step.Amount)))
	case step.Action == geo.Send:
		if !r.outbox.put(s.Now, step.Item) {
			return false
		}
		if outcome = Sent; step.Item.Shutter() != geo.Unchanged {
			r.firing, r.shutterKnown = step.Item.Shutter() == geo.Started, true
		}
		fallthrough
	default:
		r.tell(index, outcome, "")
	}
	r.set(step)
	return true
}

// workShutter stops the camera for a turn back onto a line, and tells it again what it should be doing after someone else has flown.
func (r *Run) workShutter(s *Situation) {
	command, wanted := r.shutter, r.shutter.Shutter() == geo.Started
	if wanted && r.line.joining {
		command, wanted = command.Stop(), false
	}
	if r.shutter.Shutter() != geo.Unchanged && (!r.shutterKnown || r.firing != wanted) && r.outbox.put(s.Now, command) {
		r.firing, r.shutterKnown = wanted, true
	}
}

// Abandon stops the camera, since something else is to be flown.
func (r *Run) Abandon(now time.Duration) {
	if r.flying && r.firing {
		r.outbox.put(now, r.shutter.Stop())
	}
}

// withhold drops what is still queued, as ArduPlane does at the end of a leg.
func (r *Run) withhold(reason string) {
	for _, index := range r.pending {
		if r.steps[index].Action != geo.Pass {
			r.tell(index, NotSent, reason)
		}
	}
	r.pending, r.waited = r.pending[:0], 0
}

// strip drops the commands that belong to a place which was missed by some metres, or with 0 was skipped.
func (r *Run) strip(missedBy float64) {
	note, atOnce := "its waypoint was skipped", true
	if missedBy > 0 {
		note = fmt.Sprintf("its waypoint was missed by %.0f m", missedBy)
	}
	r.pending = slices.DeleteFunc(r.pending, func(index int) bool {
		step := &r.steps[index]
		atOnce = atOnce && (step.Action != geo.WaitDistance || missedBy == 0)
		drop := atOnce && step.Action == geo.Send && step.Item.Momentary()
		if drop {
			r.tell(index, NotSent, note)
		}
		return drop
	})
}
