package bridge

import (
	"errors"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	// PX4 rejects OFFBOARD until targets have been streaming for a while. The parameters are read again meanwhile.
	primingTime = time.Second
	// A mode report that comes sooner than this after a request may have crossed it on the link.
	crossingTime = 400 * time.Millisecond

	engageTimeout   = 6 * time.Second
	handBackTimeout = 3 * time.Second
	// If lowering the nose at full throttle has not brought the airspeed back by then, the autopilot must try.
	recoveryTimeout = 3 * time.Second
)

// Only Engage leaves idle, and no phase leads back to an earlier one except through idle. So control
// is never retaken. In idle the bridge sends neither modes nor targets: a stream alone would put
// PX4 back into OFFBOARD after a failsafe.
type phase int

const (
	idle        phase = iota
	priming           // streaming what the aircraft does already
	requesting        // asked for control, and waiting to see it in a mode report
	engaged           // flying the node's setpoints
	escaping          // flying the last way out
	withdrawing       // giving up without knowing the mode, which the next report will settle
	handingBack       // asked for the autopilot's own circle, and waiting to see it
)

type engagement struct {
	phase     phase
	since     time.Duration // when Engage was called, or when the bridge began to hand back
	requested time.Duration // when a mode was last asked for
	accepted  bool          // the latest answer to that request
	streamed  time.Duration // when a target was last sent
	cutOff    bool          // the link fell silent, so the autopilot may have missed the stream too
	tooSlow   moment
	yaw       float64 // of the last target

	// These are the last that were found fit to fly.
	setpoint  Setpoint
	stampedAt time.Duration
	envelope  envelope
	wayOut    WayOut

	follower follower
	escape   escape
}

func (e *engagement) pending() bool { return e.phase == priming || e.phase == requesting }

func (e *engagement) leaving() bool { return e.phase == withdrawing || e.phase == handingBack }

// streaming is false for good once the stream has had a gap.
func (e *engagement) streaming(now time.Duration) bool {
	return e.phase != idle && !e.cutOff && now-e.streamed <= longestStreamGap
}

// Engage starts to take control, or says why it will not. [Bridge.Settled] tells how it went.
func (b *Bridge) Engage(now time.Duration) error {
	b.supervise(now)
	switch b.engagement.phase {
	case priming, requesting, engaged:
		return nil
	case escaping, withdrawing, handingBack:
		return errors.New("still handing back to the autopilot; ask again in a moment")
	}
	if err := b.refusal(now); err != nil {
		return err
	}
	b.engagement = engagement{phase: priming, since: now, streamed: now}
	b.adopt()
	b.startFollowing()
	b.parameters.refresh()
	b.reason, b.outcome, b.orphan = "engaging", nil, true
	return nil
}

// Release starts to hand back, or to call off an engagement that is not yet confirmed. During an escape, it cuts that short.
func (b *Bridge) Release(now time.Duration) error {
	b.supervise(now)
	switch b.engagement.phase {
	case idle:
		return errors.New("not engaged, so there is nothing to release")
	case escaping:
		b.giveUpAtOnce(now, errors.New("released on request, before the end of the escape"))
	default:
		b.giveUp(now, errors.New("released on request"))
	}
	b.outcome = nil
	return nil
}

// Settled reports whether the bridge is neither taking control nor handing it back. If so, the
// error says why the last attempt at either failed.
func (b *Bridge) Settled() (bool, error) {
	return b.engagement.phase == idle || b.engagement.phase == engaged, b.outcome
}

// supervise acts on the passing of time, and on all that has changed.
func (b *Bridge) supervise(now time.Duration) {
	e := &b.engagement
	if e.phase == idle {
		return
	}
	e.cutOff = e.cutOff || !b.telemetry.heardAt.within(longestStreamGap, now)
	switch {
	case e.leaving():
		if now-e.since > handBackTimeout {
			b.reason += "; the autopilot did not confirm the hand-back, so its own failsafe must act"
			e.phase, b.outcome = idle, errors.New(b.reason)
		}
	case now-e.streamed > longestStreamGap:
		b.giveUpAtOnce(now, errors.New("the bridge itself stalled"))
	case e.cutOff:
		b.giveUpAtOnce(now, errors.New("the link to the autopilot fell silent"))
	case e.tooSlow.lasted(recoveryTimeout, now):
		b.giveUpAtOnce(now, fmt.Errorf("the airspeed stays far under %s; check the motor and the airspeed sensor", b.parameters.settings.leastAirspeed.name))
	case e.phase == escaping:
		if !b.telemetry.heartbeatAt.within(heartbeatTimeout, now) {
			b.withdraw(now, errors.New("the autopilot's heartbeat stopped during the escape"))
		}
	default:
		if err := b.unfit(now); err != nil {
			b.giveUp(now, err)
		} else if e.pending() && now-e.since > engageTimeout {
			b.giveUp(now, fmt.Errorf("the autopilot did not enter %s; its ground station may say why", b.firmware.modeName(b.firmware.control.custom)))
		} else {
			b.adopt()
		}
	}
}

func (b *Bridge) adopt() {
	e := &b.engagement
	e.setpoint, e.stampedAt, e.envelope = b.setpoints.newest, b.setpoints.stampedAt.at, b.envelope()
	e.wayOut = b.setpoints.pairedWayOut(b.config.SetpointTimeout)
}

// giveUp hands back, by way of the escape if the autopilot's own circle is not clear from here.
func (b *Bridge) giveUp(now time.Duration, cause error) {
	e := &b.engagement
	switch {
	case e.phase == escaping:
	case e.phase != engaged || e.setpoint.HoldClear:
		b.giveUpAtOnce(now, cause)
	case len(e.wayOut.Track) > 0 || len(e.setpoint.Escape) > 0:
		b.startEscape(now, cause)
	default:
		b.giveUpAtOnce(now, fmt.Errorf("%w. The autopilot's circle may not be clear here, and the node gave no escape", cause))
	}
}

func (b *Bridge) giveUpAtOnce(now time.Duration, cause error) {
	e := &b.engagement
	if e.phase == idle || e.leaving() {
		return
	}
	inControl := !e.pending() && e.streaming(now)
	if b.withdraw(now, cause); inControl {
		b.handBack(now)
	}
}

// withdraw leaves it to the next mode report whether to hand back. Even while priming the autopilot
// may have come to us, if a failsafe had left it waiting for a stream.
func (b *Bridge) withdraw(now time.Duration, cause error) {
	e := &b.engagement
	if e.pending() {
		b.outcome = cause
	} else {
		b.weight = e.follower.loops.Gains().WeightOverThrust
	}
	e.phase, e.since, e.requested, b.reason = withdrawing, now, now, cause.Error()
}

func (b *Bridge) handBack(now time.Duration) {
	b.engagement.phase, b.engagement.requested = handingBack, now
	b.sendCommand(b.firmware.hold.request())
}

// observeMode acts on a mode report. Requests for control, all retries and the hand-back after an escape are
// sent from here, right after a report, so that they cannot undo a pilot's switch that the bridge has yet to hear of.
func (b *Bridge) observeMode(now time.Duration, reported uint32) {
	b.supervise(now)
	e, control := &b.engagement, b.firmware.control.custom
	changed, answered := reported != b.telemetry.mode, now-e.requested >= crossingTime
	b.telemetry.mode, b.telemetry.modeAt = reported, mark(now)
	b.otherModeAt.track(reported != control, now)
	switch {
	case e.phase == idle:
	case !b.telemetry.armed:
		b.end(now, errors.New("the aircraft was disarmed"))
	case e.leaving() && reported == control:
		if changed || answered {
			b.handBack(now)
		}
	case e.leaving():
		if changed || answered {
			e.phase = idle
		}
	case e.phase == escaping && reported == control:
		if cause := b.escapeEnd(now); cause != nil {
			b.giveUpAtOnce(now, cause)
		}
	case reported == control:
		if e.phase == priming {
			b.startFollowing()
		}
		e.phase, b.reason = engaged, ""
	case changed:
		b.end(now, fmt.Errorf("the pilot or the autopilot changed the mode to %s", b.firmware.modeName(reported)))
	case e.phase == priming && now-e.since >= primingTime, e.phase == requesting && answered && !e.accepted:
		// An accepted request is never repeated: if the old mode still shows, a pilot may have switched back to it.
		e.phase, e.requested, e.accepted = requesting, now, false
		b.startFollowing()
		b.sendCommand(b.firmware.control.request())
	}
}

// observeVerdict never engages: some versions of PX4 accept every mode request, and then answer again.
func (b *Bridge) observeVerdict(now time.Duration, result common.MAV_RESULT) {
	if b.engagement.phase != requesting {
		return
	}
	switch result {
	case common.MAV_RESULT_ACCEPTED, common.MAV_RESULT_IN_PROGRESS:
		b.engagement.accepted = true
	case common.MAV_RESULT_TEMPORARILY_REJECTED:
		b.engagement.accepted = false
	default:
		b.giveUp(now, fmt.Errorf("the autopilot refused %s: %v", b.firmware.modeName(b.firmware.control.custom), result))
	}
}

// end drops control without a word to the autopilot, because someone else has it.
func (b *Bridge) end(now time.Duration, cause error) {
	b.withdraw(now, cause)
	b.engagement.phase = idle
}
