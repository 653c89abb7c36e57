package engagement

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
)

const (
	// TickPeriod is how often [Machine.Tick] must be called.
	TickPeriod = 20 * time.Millisecond
	// CrossingTime is for how long after a request a mode report may have crossed it on the link.
	CrossingTime = 400 * time.Millisecond
	// PX4 rejects OFFBOARD until targets have been streaming for a while. The parameters are read again meanwhile.
	primingTime = time.Second

	engageTimeout   = 6 * time.Second
	handBackTimeout = 3 * time.Second
	// If lowering the nose at full throttle has not brought the airspeed back by then, the autopilot must try.
	recoveryTimeout = 3 * time.Second
)

// Phase is how far an engagement has come.
type Phase int

// Only Engage leaves Idle, and no phase leads back to an earlier one except through Idle. So control
// is never retaken. In Idle the machine sends neither modes nor targets: a stream alone would put
// PX4 back into OFFBOARD after a failsafe.
const (
	Idle        Phase = iota
	Priming           // streaming what the aircraft does already
	Requesting        // asked for control, and waiting to see it in a mode report
	Engaged           // flying the node's setpoints
	OnWayOut          // flying the last way out
	Withdrawing       // giving up without knowing the mode, which the next report will settle
	HandingBack       // asked for the autopilot's own circle, and waiting to see it
)

// Pending reports whether control is being taken.
func (p Phase) Pending() bool { return p == Priming || p == Requesting }

func (p Phase) leaving() bool { return p == Withdrawing || p == HandingBack }

// Config holds the user's choices, which the bridge's table of parameters describes.
type Config struct {
	SetpointTimeout time.Duration
	MaxJump         float64                                                        // m
	Allow           struct{ WeakFailsafe, WideLimits, LowTerrain, Unbounded bool } // each lifts one refusal
	Gains           loops.Gains                                                    // those at 0 come from the autopilot's parameters
}

// Machine decides what to tell the autopilot. Each now is the time since any fixed instant, and
// must never decrease. It is not safe for concurrent use.
type Machine struct {
	Telemetry
	Settings Settings
	// YieldedAt is when it last gave up control, or someone chose a mode that is neither of its two. A request from before that must not engage.
	YieldedAt Moment

	config    *Config
	autopilot Autopilot
	setpoints setpoints
	weight    float64 // over full thrust, as learned in earlier engagements; 0 before the first

	engagement
	outcome     error // of the last Engage or Release, once settled
	reason      string
	closed      bool
	otherModeAt Moment // since when the autopilot has been in a mode that is not the one for targets
	orphan      bool   // it may be in that mode for us, or for an earlier bridge
}

// engagement is all that starts afresh with each Engage.
type engagement struct {
	phase     Phase
	since     time.Duration // when Engage was called, or when the machine began to hand back
	requested time.Duration // when a mode was last asked for
	accepted  bool          // the latest answer to that request
	streamed  time.Duration // when a target was last sent
	cutOff    bool          // the link fell silent, so the autopilot may have missed the stream too
	tooSlow   Moment
	yaw       float64 // of the last target

	// These are the last that were found fit to fly.
	setpoint  Setpoint
	stampedAt time.Duration
	envelope  loops.Envelope
	wayOut    WayOut

	follower loops.Follower
	steering steering
}

// New returns a machine that is idle. It keeps the config, which must be valid.
func New(config *Config, autopilot Autopilot) *Machine {
	return &Machine{config: config, autopilot: autopilot, reason: "not asked to engage yet", orphan: true}
}

// Phase returns the phase, even while no autopilot is heard.
func (m *Machine) Phase() Phase { return m.phase }

// Sender tells which node's setpoints count.
func (m *Machine) Sender() uint64 { return m.setpoints.newest.Sender }

// State returns what the autopilot and the machine are doing.
func (m *Machine) State(now time.Duration) State {
	state := State{Connected: m.Connected(now), Reason: m.reason, DroppedSetpoints: m.setpoints.dropped}
	if !state.Connected {
		return state
	}
	state.Firmware, state.Mode, state.Armed = m.Settings.Firmware, m.Mode.Name, m.Armed
	state.Engaged, state.Escaping = m.phase == Engaged, m.phase == OnWayOut
	if state.Engaged {
		state.Lack = m.wayOut.Lack
	}
	if s := &m.Settings; s.HoldRadius > 0 && len(s.Unread) == 0 {
		state.HoldRadius = math.Ceil(s.HoldRadius * math.Pow(atmosphere.TrueOverCalibrated(m.altitude), s.HoldGrowth))
	}
	return state
}

// Engage starts to take control, or says why it will not. [Machine.Settled] tells how it went.
func (m *Machine) Engage(now time.Duration) error {
	if m.Supervise(now); m.closed {
		return errors.New("the bridge is shutting down")
	}
	switch m.phase {
	case Priming, Requesting, Engaged:
		return nil
	case OnWayOut, Withdrawing, HandingBack:
		return errors.New("still handing back to the autopilot; ask again in a moment")
	}
	if err := m.refusal(now); err != nil {
		return err
	}
	m.engagement = engagement{phase: Priming, since: now, streamed: now}
	m.adopt()
	m.startFollowing()
	m.autopilot.RereadSettings()
	m.reason, m.outcome, m.orphan = "engaging", nil, true
	return nil
}

// Close refuses every later Engage, whoever asks.
func (m *Machine) Close() { m.closed = true }

// Release starts to hand back, or to call off an engagement that is not yet confirmed. On the way out, it cuts that short.
func (m *Machine) Release(now time.Duration) error {
	m.Supervise(now)
	switch m.phase {
	case Idle:
		return errors.New("not engaged, so there is nothing to release")
	case OnWayOut:
		m.GiveUpAtOnce(now, errors.New("released on request, before the end of the escape"))
	default:
		m.GiveUp(now, errors.New("released on request"))
	}
	m.outcome = nil
	return nil
}

// Settled reports whether the machine is neither taking control nor handing it back. If so, the
// error says why the last attempt at either failed.
func (m *Machine) Settled() (bool, error) { return m.phase == Idle || m.phase == Engaged, m.outcome }

// Supervise acts on the passing of time, and on all that has changed.
func (m *Machine) Supervise(now time.Duration) {
	if m.phase == Idle {
		return
	}
	m.cutOff = m.cutOff || !m.heardAt.Within(longestStreamGap, now)
	switch {
	case m.phase.leaving():
		if now-m.since > handBackTimeout {
			m.reason += "; the autopilot did not confirm the hand-back, so its own failsafe must act"
			m.phase, m.outcome = Idle, errors.New(m.reason)
		}
	case now-m.streamed > longestStreamGap:
		m.GiveUpAtOnce(now, errors.New("the bridge itself stalled"))
	case m.cutOff:
		m.GiveUpAtOnce(now, errors.New("the link to the autopilot fell silent"))
	case m.Hovering: // No way out can be flown so, and a wing's thrust would not hold a hover.
		m.GiveUpAtOnce(now, errors.New("the aircraft began a transition, or its lift motors came on"))
	case m.tooSlow.lasted(recoveryTimeout, now):
		m.GiveUpAtOnce(now, fmt.Errorf("the airspeed stays far under %s; check the motor and the airspeed sensor", m.Settings.LeastAirspeed.Name))
	case m.phase == OnWayOut:
		if !m.Connected(now) {
			m.withdraw(now, errors.New("the autopilot's heartbeat stopped during the escape"))
		}
	default:
		err := m.unfit(now)
		if err == nil && m.phase.Pending() {
			err = m.autopilot.Refusal(now) // What was read again may have changed its mind.
		}
		if err == nil && m.phase.Pending() && now-m.since > engageTimeout {
			err = fmt.Errorf("the autopilot did not enter %s; its ground station may say why", m.Settings.Control.Name)
		}
		if err != nil {
			m.GiveUp(now, err)
		} else {
			m.adopt()
		}
	}
}

func (m *Machine) adopt() {
	m.setpoint, m.stampedAt, m.envelope = m.setpoints.newest, m.setpoints.stampedAt.At, m.allowed()
	m.wayOut = m.setpoints.pairedWayOut(m.config.SetpointTimeout)
}

// GiveUp hands back, by the way out if the autopilot's own circle is not clear from here.
func (m *Machine) GiveUp(now time.Duration, cause error) {
	switch {
	case m.phase == OnWayOut:
	case m.phase != Engaged || m.setpoint.HoldClear:
		m.GiveUpAtOnce(now, cause)
	case len(m.wayOut.Track) > 0 || len(m.setpoint.Escape) > 0:
		m.startWayOut(now, cause)
	default:
		m.GiveUpAtOnce(now, fmt.Errorf("%w. The autopilot's circle may not be clear here, and the node gave no escape", cause))
	}
}

// GiveUpAtOnce hands back wherever the aircraft is.
func (m *Machine) GiveUpAtOnce(now time.Duration, cause error) {
	if m.phase == Idle || m.phase.leaving() {
		return
	}
	inControl := !m.phase.Pending() && m.streaming(now)
	if m.withdraw(now, cause); inControl {
		m.handBack(now)
	}
}

// withdraw leaves it to the next mode report whether to hand back. Even while priming the autopilot
// may have come to us, if a failsafe had left it waiting for a stream.
func (m *Machine) withdraw(now time.Duration, cause error) {
	if m.phase.Pending() {
		m.outcome = cause
	} else {
		m.weight = m.follower.Gains().WeightOverThrust
	}
	m.phase, m.since, m.requested, m.reason, m.YieldedAt = Withdrawing, now, now, cause.Error(), Mark(now)
}

func (m *Machine) handBack(now time.Duration) {
	m.phase, m.requested = HandingBack, now
	m.autopilot.Request(m.Settings.Hold)
}

// end drops control without a word to the autopilot, because someone else has it.
func (m *Machine) end(now time.Duration, cause error) {
	m.withdraw(now, cause)
	m.phase = Idle
}

// ObserveMode acts on a mode report. Requests for control, all retries and the hand-back after a way out are
// sent from here, right after a report, so that they cannot undo a pilot's switch that the machine has yet to hear of.
func (m *Machine) ObserveMode(now time.Duration, reported Mode) {
	m.Supervise(now)
	ours, changed, answered := reported == m.Settings.Control, reported != m.Mode, now-m.requested >= CrossingTime
	m.Mode, m.modeAt = reported, now
	m.otherModeAt.track(!ours, now)
	if changed && !ours && reported != m.Settings.Hold {
		m.YieldedAt = Mark(now)
	}
	switch {
	case m.phase == Idle:
	case !m.Armed:
		m.end(now, errors.New("the aircraft was disarmed"))
	case m.phase.leaving() && !changed && !answered:
	case m.phase.leaving() && ours:
		m.handBack(now)
	case m.phase.leaving():
		m.phase = Idle
	case m.phase == OnWayOut && ours:
		if cause := m.wayOutEnd(now); cause != nil {
			m.GiveUpAtOnce(now, cause)
		}
	case ours:
		if m.phase == Priming {
			m.startFollowing()
		}
		m.phase, m.reason = Engaged, ""
	case changed:
		m.end(now, fmt.Errorf("the pilot or the autopilot changed the mode to %s", reported.Name))
	case m.phase == Priming && now-m.since >= primingTime, m.phase == Requesting && answered && !m.accepted:
		// An accepted request is never repeated: if the old mode still shows, a pilot may have switched back to it.
		m.phase, m.requested, m.accepted = Requesting, now, false
		m.startFollowing()
		m.autopilot.Request(m.Settings.Control)
	}
}

// ObserveAnswer takes the answer to a request for a mode, with a refusal if it is a final no. It never
// engages: some versions of PX4 accept every mode request, and then answer again.
func (m *Machine) ObserveAnswer(now time.Duration, accepted bool, refusal string) {
	switch {
	case m.phase != Requesting:
	case refusal != "":
		m.GiveUp(now, fmt.Errorf("the autopilot refused %s: %s", m.Settings.Control.Name, refusal))
	default:
		m.accepted = accepted
	}
}

// Abandoned reports whether the autopilot is left waiting for targets that this machine, or an earlier one, no longer
// sends. A link must then do nothing that would call its failsafe off.
func (m *Machine) Abandoned(now time.Duration) bool {
	const settled = time.Second // A late report of the mode before ours must not count.
	if m.phase == Idle && m.otherModeAt.Happened && m.modeAt-m.otherModeAt.At >= settled {
		m.orphan = false
	}
	return m.orphan && m.Mode == m.Settings.Control && !m.streaming(now)
}

// streaming is false for good once the stream has had a gap.
func (m *Machine) streaming(now time.Duration) bool {
	return m.phase != Idle && !m.cutOff && now-m.streamed <= longestStreamGap
}
