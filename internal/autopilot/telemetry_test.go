package autopilot

import (
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/tlog"

	"github.com/pimppi/pimppi/internal/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestBadTelemetryIsDroppedAndCounted(t *testing.T) {
	s := newScript(t)
	s.odometry.TimeUsec = 5e6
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
		func(m *common.MessageOdometry) { m.TimeUsec-- },
	} {
		odometry := s.odometry
		spoil(&odometry)
		bad = append(bad, &odometry)
	}
	for _, m := range bad {
		s.hear(m)
	}
	if output, count := s.Drain(), s.State(s.now).DroppedTelemetry; len(output.Odometry)+len(output.AirData) > 0 || int(count) != len(bad) {
		t.Errorf("counted %d of %d, and published %+v", count, len(bad), output)
	}

	s.odometry.TimeUsec = 0
	s.run(time.Second)
	if s.hear(&s.odometry); len(s.Drain().Odometry) != 1 {
		t.Error("odometry did not resume after a reboot")
	}
}

func TestOnlyTheFirstAutopilotIsHeard(t *testing.T) {
	s := newScript(t)
	s.engage()
	other := s.heartbeat
	other.CustomMode = position
	s.Receive(s.now, vehicle+1, 1, &other)
	s.Receive(s.now, vehicle, 100, &other)
	s.Receive(s.now, vehicle+1, 1, &s.odometry)
	if output := s.Drain(); !s.State(s.now).Engaged || len(output.Odometry) > 0 || output.System != vehicle {
		t.Errorf("state %+v, output %+v", s.State(s.now), output)
	}
}

func TestBodyVelocityIsTurnedIntoTheWorld(t *testing.T) {
	s := newScript(t)
	s.odometry.ChildFrameId, s.odometry.Q = common.MAV_FRAME_BODY_FRD, wireQuaternion(0.3, math.Pi/6, math.Pi/2)
	s.hear(&s.odometry)
	near(t, "error", s.Drain().Odometry[0].Velocity.Sub(rollout.Vector{East: 8 * math.Sqrt(3), Down: -8}).Norm(), 0, 1e-5)
}

// The bridge does not read ATTITUDE or LOCAL_POSITION_NED, so those with the same time stamp can check its odometry.
func TestARealPX4Log(t *testing.T) {
	file, err := os.Open(testenv.Data(t, "tlog/px4-sitl.tlog"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	log := tlog.Reader{ByteReader: file, DialectRW: &dialect.ReadWriter{Dialect: common.Dialect}}
	if err := errors.Join(log.DialectRW.Initialize(), log.Initialize()); err != nil {
		t.Fatal(err)
	}
	var (
		bridge         = NewBridge(DefaultConfig())
		start          time.Time
		ticked         time.Duration
		odometry       []Odometry
		attitudes      = map[int64]*common.MessageAttitude{}
		positions      = map[int64]*common.MessageLocalPositionNed{}
		modes          []string
		excess, speeds float64
	)
	for {
		entry, err := log.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if start.IsZero() {
			start = entry.Time
		}
		now := entry.Time.Sub(start)
		for ; ticked <= now; ticked += TickPeriod {
			_ = bridge.SetSetpoint(ticked, Setpoint{Command: rollout.Command{Airspeed: 16}, Limits: paperLimits()})
			bridge.Tick(ticked)
		}
		bridge.Receive(now, entry.Frame.GetSystemID(), entry.Frame.GetComponentID(), entry.Frame.GetMessage())
		switch m := entry.Frame.GetMessage().(type) {
		case *common.MessageAttitude:
			attitudes[int64(m.TimeBootMs)] = m
		case *common.MessageLocalPositionNed:
			positions[int64(m.TimeBootMs)] = m
		}
		output, state := bridge.Drain(), bridge.State(now)
		for _, sent := range output.Messages {
			command, isCommand := sent.(*common.MessageCommandLong)
			if _, isHeartbeat := sent.(*common.MessageHeartbeat); !isHeartbeat && (!isCommand || command.Command != common.MAV_CMD_SET_MESSAGE_INTERVAL) {
				t.Fatalf("at %v the bridge sent %+v", now, sent)
			}
		}
		if state.Engaged || state.DroppedTelemetry > 0 {
			t.Fatalf("at %v: %+v", now, state)
		}
		modes, odometry = append(modes, state.Mode), append(odometry, output.Odometry...)
		if len(output.AirData) > 0 && now > 30*time.Second {
			excess += output.AirData[0].Airspeed - odometry[len(odometry)-1].Velocity.Norm()
			speeds++
		}
	}
	if modes, want := slices.Compact(modes), []string{"", "HOLD", "TAKEOFF", "HOLD", "OFFBOARD", "HOLD", "OFFBOARD", "HOLD"}; !slices.Equal(modes, want) {
		t.Errorf("modes %q, want %q", modes, want)
	}
	// The air was still. Uncorrected, the airspeed would be 0.4 m/s short.
	near(t, "mean airspeed over ground speed", excess/speeds, 0, 0.1)

	var attitudesChecked, positionsChecked int
	for _, o := range odometry {
		if m := attitudes[o.SinceBoot.Milliseconds()]; m != nil {
			roll, pitch, yaw := o.Attitude.Euler()
			near(t, "attitude error", math.Abs(roll-float64(m.Roll))+math.Abs(pitch-float64(m.Pitch))+
				math.Abs(math.Remainder(yaw-float64(m.Yaw), 2*math.Pi)), 0, 1e-4)
			rates := rollout.Vector{North: o.BodyRates.Roll, East: o.BodyRates.Pitch, Down: o.BodyRates.Yaw}
			near(t, "rate error", rates.Sub(vector(m.Rollspeed, m.Pitchspeed, m.Yawspeed)).Norm(), 0, 0.3)
			attitudesChecked++
		}
		if m := positions[o.SinceBoot.Milliseconds()]; m != nil {
			near(t, "position error", o.Position.Sub(vector(m.X, m.Y, m.Z)).Norm(), 0, 1e-3)
			near(t, "velocity error", o.Velocity.Sub(vector(m.Vx, m.Vy, m.Vz)).Norm(), 0, 1e-3)
			positionsChecked++
		}
	}
	t.Logf("%d odometry messages, %d attitudes and %d positions checked", len(odometry), attitudesChecked, positionsChecked)
	if len(odometry) < 1150 || attitudesChecked < 500 || positionsChecked < 80 {
		t.Error("too few")
	}
}
