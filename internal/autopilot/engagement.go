package autopilot

import (
	"errors"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	// PX4 rejects OFFBOARD until targets have been streaming for a while.
	primingTime = time.Second
	// A mode report that comes sooner than this after a request may have crossed it on the link.
	crossingTime = 400 * time.Millisecond

	engageTimeout   = 6 * time.Second
	handBackTimeout = 3 * time.Second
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
	withdrawing       // giving up without knowing the mode, which the next report will settle
	handingBack       // asked for the autopilot's own circle, and waiting to see it
)

type engagement struct {
	phase     phase
	since     time.Duration // when Engage was called, or when the bridge began to give up
	requested time.Duration // when a mode was last asked for
	accepted  bool          // the latest answer to that request
	streamed  time.Duration // when a target was last sent
	follower  follower
}

func (e *engagement) pending() bool { return e.phase == priming || e.phase == requesting }

func (e *engagement) leaving() bool { return e.phase == withdrawing || e.phase == handingBack }

// Engage starts to take control, or says why it will not. [Bridge.Settled] tells how it went.
func (b *Bridge) Engage(now time.Duration) error {
	b.supervise(now)
	switch b.engagement.phase {
	case priming, requesting, engaged:
		return nil
	case withdrawing, handingBack:
		return errors.New("still handing back to the autopilot; ask again in a moment")
	}
	if err := b.refusal(now); err != nil {
		return err
	}
	b.engagement = engagement{phase: priming, since: now, streamed: now, follower: startFollowing(b.config.Gains, b.telemetry.measured())}
	b.reason, b.outcome = "engaging", nil
	return nil
}

// Release starts to hand back, or to call off an engagement that is not yet confirmed.
func (b *Bridge) Release(now time.Duration) error {
	b.supervise(now)
	if b.engagement.phase == idle {
		return errors.New("not engaged, so there is nothing to release")
	}
	b.giveUp(now, errors.New("released on request"))
	b.outcome = nil
	return nil
}

// Settled reports whether the bridge is neither taking control nor handing it back. If so, the
// error says why the last attempt at either failed.
func (b *Bridge) Settled() (bool, error) {
	return b.engagement.phase == idle || b.engagement.phase == engaged, b.outcome
}

func (b *Bridge) refusal(now time.Duration) error {
	if err := b.disconnected(now); err != nil {
		return err
	}
	t := &b.telemetry
	switch {
	case !t.fixedWing:
		return errors.New("the vehicle is not a fixed-wing aircraft")
	case !t.armed:
		return errors.New("the aircraft is not armed; arm and take off first")
	case t.landed != common.MAV_LANDED_STATE_IN_AIR && t.landed != common.MAV_LANDED_STATE_UNDEFINED:
		return errors.New("the aircraft is on the ground, taking off or landing; engage once it is in the air")
	case t.mode == b.firmware.control.custom:
		return fmt.Errorf("the autopilot is in %s already, so something else may be flying it; switch to %s first",
			b.firmware.modeName(t.mode), b.firmware.modeName(b.firmware.hold.custom))
	}
	if err := b.staleInput(now); err != nil {
		return err
	}
	if least := b.setpoint.Limits.Airspeed.Value.Min; t.air.Airspeed < least/2 {
		return fmt.Errorf("the airspeed is %.1f m/s, under half of the lower limit of %g; check the airspeed sensor", t.air.Airspeed, least)
	}
	return nil
}

func (b *Bridge) staleInput(now time.Duration) error {
	if err := b.telemetry.stale(now); err != nil {
		return err
	}
	switch {
	case b.setpointAt.within(b.config.SetpointTimeout, now):
		return nil
	case b.badSetpoint != nil:
		return fmt.Errorf("no usable setpoint: the last was dropped because %w", b.badSetpoint)
	}
	return fmt.Errorf("no setpoint in the last %v; check that the node runs, and what its status says", b.config.SetpointTimeout)
}

// supervise acts on the passing of time.
func (b *Bridge) supervise(now time.Duration) {
	e := &b.engagement
	switch e.phase {
	case idle:
	case withdrawing, handingBack:
		if now-e.since > handBackTimeout {
			b.reason += "; the autopilot did not confirm the hand-back, so its own failsafe must act"
			e.phase, b.outcome = idle, errors.New(b.reason)
		}
	default:
		if e.streamBroken(now) {
			b.giveUp(now, errors.New("the bridge itself stalled"))
		} else if err := b.staleInput(now); err != nil {
			b.giveUp(now, err)
		} else if e.pending() && now-e.since > engageTimeout {
			b.giveUp(now, fmt.Errorf("the autopilot did not enter %s; its ground station may say why", b.firmware.modeName(b.firmware.control.custom)))
		}
	}
}

func (b *Bridge) giveUp(now time.Duration, cause error) {
	e := &b.engagement
	switch {
	case e.leaving():
		return
	case e.phase == engaged && !e.streamBroken(now):
		b.handBack(now)
	default:
		// Even while priming the autopilot may have come to us, if a failsafe had left it waiting for a stream.
		if e.pending() {
			b.outcome = cause
		}
		e.phase, e.requested = withdrawing, now
	}
	e.since, b.reason = now, cause.Error()
}

func (b *Bridge) handBack(now time.Duration) {
	b.engagement.phase, b.engagement.requested = handingBack, now
	b.sendCommand(b.firmware.hold.request())
}

// observeMode acts on a mode report. Requests for control and all retries are sent from here, right
// after a report, so that they cannot undo a pilot's switch that the bridge has yet to hear of.
func (b *Bridge) observeMode(now time.Duration, reported uint32) {
	b.supervise(now)
	e, control := &b.engagement, b.firmware.control.custom
	changed, answered := reported != b.telemetry.mode, now-e.requested >= crossingTime
	b.telemetry.mode = reported
	switch {
	case e.phase == idle:
	case !b.telemetry.armed:
		b.end(errors.New("the aircraft was disarmed"))
	case e.leaving() && reported == control:
		if changed || answered {
			b.handBack(now)
		}
	case e.leaving():
		if changed || answered {
			e.phase = idle
		}
	case reported == control:
		if e.phase == priming {
			e.follower = startFollowing(b.config.Gains, b.telemetry.measured())
		}
		e.phase, b.reason = engaged, ""
	case changed:
		b.end(fmt.Errorf("the pilot or the autopilot changed the mode to %s", b.firmware.modeName(reported)))
	case e.phase == priming && now-e.since >= primingTime, e.phase == requesting && answered && !e.accepted:
		// An accepted request is never repeated: if the old mode still shows, a pilot may have switched back to it.
		e.phase, e.requested, e.accepted = requesting, now, false
		e.follower = startFollowing(b.config.Gains, b.telemetry.measured())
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
func (b *Bridge) end(cause error) {
	if b.engagement.pending() {
		b.outcome = cause
	}
	b.engagement.phase, b.reason = idle, cause.Error()
}
