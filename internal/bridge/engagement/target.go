package engagement

import (
	"cmp"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/projection"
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
		coordinated := rollout.Gravity * math.Tan(demand.Roll) / max(m.follower.command.Airspeed, slowestFlight)
		m.yaw += cmp.Or(m.turnGain.Value(), 1) * coordinated * elapsed.Seconds()
	}
	m.autopilot.SendTarget(demand, m.yaw)
}

func (m *Machine) demand(now, elapsed time.Duration) loops.Demand {
	if m.phase == Priming {
		m.startFollowing()
	}
	f := &m.follower
	command, rates := f.command, rollout.Command{}
	switch m.phase {
	case Engaged:
		command, rates = loops.Ramp(m.setpoint.Command, m.setpoint.Rates, (now-m.stampedAt).Seconds()), m.setpoint.Rates
	case OnWayOut:
		command, rates = m.wayOutCommand(now, elapsed)
	case HandingBack:
		// If the request is lost, the autopilot keeps the last target for a while. Let that be level flight.
		command = rollout.Command{Airspeed: f.command.Airspeed}
	}

	// A sensor that is lost or in doubt is taken to agree, so that the loops fly on trim rather than chase an error.
	measured := m.Measured()
	measured.Blind = !m.HasOdometry(now)
	if m.airspeedTrouble(now) != nil || m.implausible.Happened {
		measured.Flown.Airspeed = max(f.command.Airspeed, m.envelope.airspeed.Min)
	}
	demand := f.step(elapsed, command, rates, m.setpoint.Limits, m.envelope, measured)
	m.tooSlow.track(f.underspeed == 1, now)
	return demand
}

// startFollowing begins with what the aircraft is doing, whatever the limits say.
func (m *Machine) startFollowing() {
	measured := m.Measured()
	_, _, m.yaw = m.Odometry.Attitude.Euler()
	m.follower = follower{command: measured.Flown, loops: loops.Start(m.Gains(), measured), lastPitch: measured.Pitch}
}

// Gains are those with which an engagement starts. What the user has left at 0 is learned, or taken from the autopilot's parameters.
func (m *Machine) Gains() loops.Gains {
	gains, s := m.config.Gains, &m.Settings
	cruise := max(s.Cruise*trueOverCalibrated(m.altitude), slowestFlight)
	// The climb rate is often left at its default, so this is only where learning starts.
	weight := projection.Range{Min: 0.5, Max: 1.5}.Clamp((s.Throttle.Max - s.TrimThrust) * cruise / max(s.ClimbRate, 1))
	gains.LearnWeight = gains.WeightOverThrust == 0
	gains.TrimAirspeed = cmp.Or(gains.TrimAirspeed, cruise)
	gains.TrimThrust = cmp.Or(gains.TrimThrust, s.TrimThrust)
	gains.WeightOverThrust = cmp.Or(gains.WeightOverThrust, m.weight, weight)
	return gains
}

// This keeps clear of the vertical, where roll and yaw lose their meaning.
var pitchAttitudes = projection.Symmetric(1.2)

// envelope is what the autopilot's parameters allow: true airspeed, attitude and throttle. PX4 applies none of it to a target.
type envelope struct{ airspeed, roll, pitch, throttle projection.Range }

// follower carries the command that is being flown towards the node's, within the limits of both the node and the autopilot.
type follower struct {
	command    rollout.Command
	loops      loops.Loops
	underspeed loops.Underspeed
	lastPitch  float64 // attitude, as demanded
}

func (f *follower) step(elapsed time.Duration, wanted, rates rollout.Command, limits Limits, aircraft envelope, measured loops.Measured) loops.Demand {
	seconds := elapsed.Seconds()
	limits.Airspeed.Value = within(limits.Airspeed.Value, aircraft.airspeed)
	limits.Roll.Value = within(limits.Roll.Value, aircraft.roll)
	limits.Pitch.Value = within(limits.Pitch.Value, aircraft.pitch)

	// Neither autopilot guards against a stall while it flies targets.
	slow := loops.UnderspeedAt(measured.Flown.Airspeed, aircraft.airspeed.Min)
	const onset = 4 // a second, so that neither noise nor engaging makes the throttle jump
	f.underspeed += loops.Underspeed(projection.Symmetric(onset * seconds).Clamp(float64(slow - f.underspeed)))
	wanted = f.underspeed.Ease(rollout.Command{
		Airspeed: wanted.Airspeed, Roll: stray(limits.Roll.Value, f.command.Roll).Clamp(wanted.Roll),
		Pitch: stray(limits.Pitch.Value, f.command.Pitch).Clamp(wanted.Pitch),
	})
	f.command = rollout.Command{
		Airspeed: approach(f.command.Airspeed, wanted.Airspeed, limits.Airspeed, seconds),
		Roll:     approach(f.command.Roll, wanted.Roll, limits.Roll, seconds),
		Pitch:    approach(f.command.Pitch, wanted.Pitch, limits.Pitch, seconds),
	}
	// Thrust must not be spent on a change of speed that the limits forbid.
	const ahead = 0.1 // s
	airspeed := f.command.Airspeed
	acceleration := (approach(airspeed, airspeed+rates.Airspeed*ahead, limits.Airspeed, ahead) - airspeed) / ahead

	demand := f.loops.Step(elapsed, f.command, rollout.Command{Airspeed: acceleration}, measured)
	demand.Pitch = pitchAttitudes.Clamp(stray(aircraft.pitch, f.lastPitch).Clamp(demand.Pitch))
	demand.Thrust = within(aircraft.throttle, projection.Range{Max: 1}).Clamp(f.underspeed.Boost(demand.Thrust))
	f.lastPitch = demand.Pitch
	return demand
}

// within returns the part of a range that lies inside another, or else the other's nearest end.
func within(r, outer projection.Range) projection.Range {
	return projection.Range{Min: outer.Clamp(r.Min), Max: outer.Clamp(r.Max)}
}

// stray widens a range to a value that is outside it, which may then come back but not go further.
func stray(r projection.Range, value float64) projection.Range {
	return projection.Range{Min: min(r.Min, value), Max: max(r.Max, value)}
}

// approach moves value towards target at no more than the rate limit.
func approach(value, target float64, bounds projection.Bounds, seconds float64) float64 {
	return value + bounds.Rate.Scale(seconds).Clamp(stray(bounds.Value, value).Clamp(target)-value)
}
