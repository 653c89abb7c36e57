package bridge

import (
	"cmp"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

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

// This keeps clear of the vertical, where roll and yaw lose their meaning.
var pitchAttitudes = projection.Symmetric(1.2)

func (b *Bridge) sendTarget(now time.Duration) {
	e := &b.engagement
	if !e.streaming(now) {
		return
	}
	elapsed := now - e.streamed
	demand := b.demand(now, min(elapsed, longestStep))
	e.streamed = now
	// Yaw does not steer, but newer PX4 cancels it with a formula that is singular half a turn from the present yaw.
	// So an escape that is flown with no odometry must reckon it.
	if b.telemetry.odometryAt.within(odometryTimeout, now) {
		_, _, e.yaw = b.telemetry.odometry.Attitude.Euler()
	} else {
		coordinated := rollout.Gravity * math.Tan(demand.Roll) / max(e.follower.command.Airspeed, slowestFlight)
		e.yaw += cmp.Or(b.turnGain.Value(), 1) * coordinated * elapsed.Seconds()
	}
	b.send(&common.MessageSetAttitudeTarget{
		TimeBootMs:   uint32(b.telemetry.odometry.SinceBoot.Milliseconds()),
		TargetSystem: b.system, TargetComponent: autopilotComponent,
		TypeMask: b.firmware.targetMask,
		Q:        wireQuaternion(demand.Roll, demand.Pitch, e.yaw),
		Thrust:   float32(demand.Thrust),
	})
}

func (b *Bridge) demand(now, elapsed time.Duration) loops.Demand {
	e, t := &b.engagement, &b.telemetry
	if e.phase == priming {
		b.startFollowing()
	}
	f := &e.follower
	command, rates := f.command, rollout.Command{}
	switch e.phase {
	case engaged:
		command, rates = loops.Ramp(e.setpoint.Command, e.setpoint.Rates, (now-e.stampedAt).Seconds()), e.setpoint.Rates
	case escaping:
		command, rates = b.escapeCommand(now, elapsed)
	case handingBack:
		// If the request is lost, the autopilot keeps the last target for a while. Let that be level flight.
		command = rollout.Command{Airspeed: f.command.Airspeed}
	}

	// A sensor that is lost or in doubt is taken to agree, so that the loops fly on trim rather than chase an error.
	measured := t.measured()
	measured.Blind = !t.odometryAt.within(odometryTimeout, now)
	if t.airspeedTrouble(now) != nil || t.implausible.happened {
		measured.Flown.Airspeed = max(f.command.Airspeed, e.envelope.airspeed.Min)
	}
	demand := f.step(elapsed, command, rates, e.setpoint.Limits, e.envelope, measured)
	e.tooSlow.track(f.underspeed == 1, now)
	return demand
}

// startFollowing begins with what the aircraft is doing, whatever the limits say.
func (b *Bridge) startFollowing() {
	measured := b.telemetry.measured()
	_, _, b.engagement.yaw = b.telemetry.odometry.Attitude.Euler()
	b.engagement.follower = follower{command: measured.Flown, loops: loops.Start(b.gains(), measured), lastPitch: measured.Pitch}
}

// gains take from the autopilot's parameters what the user has left at 0.
func (b *Bridge) gains() loops.Gains {
	gains, s := b.config.Gains, &b.parameters.settings
	cruise := max(s.cruise*b.telemetry.trueOverCalibrated(), slowestFlight)
	// The climb rate is often left at its default, so this is only where learning starts.
	weight := projection.Range{Min: 0.5, Max: 1.5}.Clamp((s.throttle.Max - s.trimThrust) * cruise / max(s.climbRate, 1))
	gains.LearnWeight = gains.WeightOverThrust == 0
	gains.TrimAirspeed = cmp.Or(gains.TrimAirspeed, cruise)
	gains.TrimThrust = cmp.Or(gains.TrimThrust, s.trimThrust)
	gains.WeightOverThrust = cmp.Or(gains.WeightOverThrust, b.weight, weight)
	return gains
}
