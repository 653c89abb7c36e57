package bridge

import (
	"math"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestBadTelemetryIsDroppedAndCounted(t *testing.T) {
	s := newScript(t)
	s.run(TickPeriod)
	bad := []message.Message{
		&common.MessageVfrHud{Airspeed: nan}, &common.MessageVfrHud{Airspeed: 16, Alt: 1e6},
		&common.MessageVfrHud{Airspeed: 16, Alt: float32(math.Inf(-1))}, &common.MessageWindCov{WindY: nan},
	}
	for _, spoil := range []func(*common.MessageOdometry){
		func(m *common.MessageOdometry) { m.X = nan },
		func(m *common.MessageOdometry) { m.Yawspeed = float32(math.Inf(1)) },
		func(m *common.MessageOdometry) { m.Q = [4]float32{} },
		func(m *common.MessageOdometry) { m.Q[2] = nan },
		func(m *common.MessageOdometry) { m.FrameId = common.MAV_FRAME_LOCAL_FRD },
		func(m *common.MessageOdometry) { m.ChildFrameId = common.MAV_FRAME_LOCAL_ENU },
		func(m *common.MessageOdometry) { m.TimeUsec -= 2 },
	} {
		odometry := s.odometry
		odometry.TimeUsec++
		spoil(&odometry)
		bad = append(bad, &odometry)
	}
	for _, m := range bad {
		s.hear(m)
	}
	if output, count := s.Drain(), s.State(s.now).DroppedTelemetry; len(output.Odometry)+len(output.AirData) > 0 || int(count) != len(bad) {
		t.Errorf("counted %d of %d, and published %+v", count, len(bad), output)
	}
}

func TestOnlyTheFirstAutopilotIsHeard(t *testing.T) {
	s := newScript(t)
	s.engage()
	other := s.heartbeat
	other.CustomMode = position
	s.Receive(s.now, wire.Frame{System: vehicle + 1, Component: 1, Message: &other})
	s.Receive(s.now, wire.Frame{System: vehicle, Component: 100, Message: &other})
	s.odometry.TimeUsec++
	s.Receive(s.now, wire.Frame{System: vehicle + 1, Component: 1, Message: &s.odometry})
	if output := s.Drain(); !s.State(s.now).Engaged || len(output.Odometry) > 0 || output.System != vehicle {
		t.Errorf("state %+v, output %+v", s.State(s.now), output)
	}
}

func TestBodyVelocityIsTurnedIntoTheWorld(t *testing.T) {
	s := newScript(t)
	s.odometry.ChildFrameId, s.odometry.Q = common.MAV_FRAME_BODY_FRD, firmware.Quaternion(0.3, math.Pi/6, math.Pi/2)
	s.odometry.TimeUsec++
	s.hear(&s.odometry)
	near(t, "error", s.Drain().Odometry[0].Velocity.Sub(rollout.Vector{East: 8 * math.Sqrt(3), Down: -8}).Norm(), 0, 1e-5)
}
