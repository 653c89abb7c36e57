package autopilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/autopilot/loops"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// After a gap this long PX4's failsafe may have acted, and a further target would undo it.
	longestStreamGap = time.Second
	// A late tick must not become a step in the commands.
	longestStep = 5 * TickPeriod
)

// PX4 applies none of its own limits to a target. This one keeps clear of the vertical, where roll and yaw lose their meaning.
var pitchAttitudes = projection.Symmetric(1.2)

func (e *engagement) streamBroken(now time.Duration) bool { return now-e.streamed > longestStreamGap }

func (b *Bridge) sendTarget(now time.Duration) {
	e := &b.engagement
	if e.phase == idle || e.streamBroken(now) {
		return
	}
	demand := b.demand(now, min(now-e.streamed, longestStep))
	e.streamed = now
	// Yaw does not steer, but newer PX4 cancels it with a formula that is singular half a turn from the present yaw.
	_, _, yaw := b.telemetry.odometry.Attitude.Euler()
	b.output.Messages = append(b.output.Messages, &common.MessageSetAttitudeTarget{
		TimeBootMs:   uint32(b.telemetry.odometry.SinceBoot.Milliseconds()),
		TargetSystem: b.system, TargetComponent: autopilotComponent,
		TypeMask: b.firmware.targetMask,
		Q:        wireQuaternion(demand.Roll, pitchAttitudes.Clamp(demand.Pitch), yaw),
		Thrust:   float32(demand.Thrust),
	})
}

func (b *Bridge) demand(now, elapsed time.Duration) loops.Demand {
	e, measured := &b.engagement, b.telemetry.measured()
	if e.phase == priming {
		e.follower = startFollowing(b.config.Gains, measured)
	}
	wanted := Setpoint{Command: e.follower.command, Limits: b.setpoint.Limits}
	switch e.phase {
	case engaged:
		wanted = b.setpoint
		wanted.Command = loops.Ramp(wanted.Command, wanted.Rates, (now - b.setpointAt.at).Seconds())
	case handingBack:
		// If the request is lost, the autopilot keeps the last target for a while. Let that be level flight.
		wanted.Command = rollout.Command{Airspeed: e.follower.command.Airspeed}
	}
	if !b.telemetry.airspeedAt.within(airspeedTimeout, now) {
		measured.Flown.Airspeed = e.follower.command.Airspeed // Fly on trim rather than chase a frozen error.
	}
	return e.follower.step(elapsed, wanted, measured)
}
