package engagement

import (
	"cmp"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// After a gap this long PX4's failsafe may have acted, and a further target would undo it.
	longestStreamGap = time.Second
	// A late tick must not become a step in the commands.
	longestStep = 5 * TickPeriod
)

// Tick notices time-outs, and sends a target if one is due.
func (m *Machine) Tick(now time.Duration) {
	if m.Supervise(now); !m.streaming(now) {
		return
	}
	elapsed := now - m.streamed
	demand := m.demand(now, min(elapsed, longestStep))
	m.streamed = now
	// Yaw does not steer, but newer PX4 cancels it with a formula that is singular half a turn from the present yaw.
	// So a way out that is flown with no odometry must reckon it.
	if m.HasOdometry(now) {
		_, _, m.yaw = m.Odometry.Attitude.Euler()
	} else {
		coordinated := rollout.Gravity * math.Tan(demand.Roll) / max(m.follower.Command.Airspeed, slowestFlight)
		m.yaw += cmp.Or(m.turnGain.Value(), 1) * coordinated * elapsed.Seconds()
	}
	m.autopilot.SendTarget(demand, m.yaw)
}

func (m *Machine) demand(now, elapsed time.Duration) loops.Demand {
	if m.phase == Priming {
		m.startFollowing()
	}
	f := &m.follower
	command, rates := f.Command, rollout.Command{}
	switch m.phase {
	case Engaged:
		command, rates = m.extrapolate(now)
	case OnWayOut:
		command, rates = m.wayOutCommand(now, elapsed)
	case HandingBack:
		// If the request is lost, the autopilot keeps the last target for a while. Let that be level flight.
		command = rollout.Command{Airspeed: f.Command.Airspeed}
	}

	// A sensor that is lost or in doubt is taken to agree, so that the loops fly on trim rather than chase an error.
	measured := m.Measured()
	measured.Blind = !m.HasOdometry(now)
	if m.airspeedTrouble(now) != nil || m.implausible.Happened {
		measured.Flown.Airspeed = max(f.Command.Airspeed, m.envelope.Airspeed.Min)
	}
	demand := f.Step(elapsed, command, rates, m.setpoint.Limits, m.envelope, measured)
	m.tooSlow.track(f.Stalling(), now)
	return demand
}

// extrapolate returns the setpoint's command and rates as they are now. When the next one is overdue, they bend as the way out's do.
// A rate that was held until the time-out would carry the roll far past the way out's, since it can be taken off only slowly.
func (m *Machine) extrapolate(now time.Duration) (command, rates rollout.Command) {
	const overdue = 0.1 // s
	age, limits := (now - m.stampedAt).Seconds(), &m.setpoint.Limits
	command, rates = loops.Ramp(m.setpoint.Command, m.setpoint.Rates, age), m.setpoint.Rates
	track := m.setpoints.pairedWayOut(m.config.SetpointTimeout).Track
	if age <= overdue || len(track) < 3 {
		return command, rates
	}
	a, b, c, step := track[0].Command, track[1].Command, track[2].Command, wayout.Step.Seconds()
	acceleration := rollout.Command{
		Airspeed: limits.Airspeed.Acceleration.Clamp((a.Airspeed - 2*b.Airspeed + c.Airspeed) / (step * step)),
		Roll:     limits.Roll.Acceleration.Clamp((a.Roll - 2*b.Roll + c.Roll) / (step * step)),
		Pitch:    limits.Pitch.Acceleration.Clamp((a.Pitch - 2*b.Pitch + c.Pitch) / (step * step)),
	}
	late := age - overdue
	return loops.Ramp(command, acceleration, late*late/2), loops.Ramp(rates, acceleration, late)
}

// startFollowing begins with what the aircraft is doing, whatever the limits say.
func (m *Machine) startFollowing() {
	measured := m.Measured()
	_, _, m.yaw = m.Odometry.Attitude.Euler()
	m.follower = loops.Follow(m.Gains(), measured)
}

// Gains are those with which an engagement starts. What the user has left at 0 is learned, or taken from the autopilot's parameters.
func (m *Machine) Gains() loops.Gains {
	gains, s := m.config.Gains, &m.Settings
	cruise := max(s.Cruise*atmosphere.TrueOverCalibrated(m.altitude), slowestFlight)
	weight := loops.GuessWeight(s.Throttle.Max-s.TrimThrust, cruise, s.ClimbRate)
	gains.LearnWeight = gains.WeightOverThrust == 0
	gains.TrimAirspeed = cmp.Or(gains.TrimAirspeed, cruise)
	gains.TrimThrust = cmp.Or(gains.TrimThrust, s.TrimThrust)
	gains.WeightOverThrust = cmp.Or(gains.WeightOverThrust, m.weight, weight)
	return gains
}
