package bridge

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/mavlink"
	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	offboard = 0x00060000
	hold     = 0x03040000
	position = 0x00030000
	vehicle  = 7
	degree   = math.Pi / 180
)

var nan = float32(math.NaN())

func paperLimits() Limits {
	angle := func(most float64) projection.Bounds {
		return projection.Bounds{Value: projection.Symmetric(most), Rate: projection.Symmetric(0.25), Acceleration: projection.Symmetric(0.15)}
	}
	return Limits{
		Airspeed: projection.Bounds{Value: projection.Range{Min: 12, Max: 20}, Rate: projection.Symmetric(3), Acceleration: projection.Symmetric(3)},
		Roll:     angle(0.25), Pitch: angle(0.2),
	}
}

// failer is the part of testing.T that rapid.T has too.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// script plays both of the bridge's peers. Its autopilot only serves parameters and empty lists: the test sets all else that it reports.
type script struct {
	*Bridge
	t   failer
	now time.Duration

	heartbeat common.MessageHeartbeat
	odometry  common.MessageOdometry
	hud       common.MessageVfrHud
	wanted    Setpoint
	store     *sitl.Autopilot

	noHeartbeat, noOdometry, noSetpoint bool

	requests []uint32 // every mode asked for since the last expectRequests
	targets  []*common.MessageSetAttitudeTarget
}

func newScript(t failer) *script {
	store := sitl.DefaultConfig()
	store.SystemID = vehicle
	s := &script{
		Bridge: NewBridge(DefaultConfig()), t: t, store: sitl.New(store),
		heartbeat: common.MessageHeartbeat{
			Type: common.MAV_TYPE_FIXED_WING, Autopilot: common.MAV_AUTOPILOT_PX4, BaseMode: common.MAV_MODE_FLAG_SAFETY_ARMED, CustomMode: hold,
		},
		odometry: common.MessageOdometry{
			FrameId: common.MAV_FRAME_LOCAL_NED, ChildFrameId: common.MAV_FRAME_LOCAL_NED, Q: firmware.Quaternion(0, 0.03, 2), Vx: 16,
		},
		hud:    common.MessageVfrHud{Airspeed: 16, Throttle: 40},
		wanted: Setpoint{Command: rollout.Command{Airspeed: 16}, Limits: paperLimits(), HoldClear: true},
	}
	s.run(time.Second)
	return s
}

func (s *script) hear(m message.Message) {
	s.Receive(s.now, wire.Frame{System: vehicle, Component: 1, Message: m})
}

// run passes time. Heartbeats come on each whole second.
func (s *script) run(duration time.Duration) {
	for end := s.now + duration; s.now < end; s.now += TickPeriod {
		if !s.noHeartbeat && s.now%time.Second == 0 {
			s.hear(&s.heartbeat)
		}
		if !s.noOdometry {
			s.odometry.TimeUsec = uint64((s.now + time.Minute).Microseconds())
			s.hear(&s.odometry)
		}
		s.hear(&s.hud)
		if !s.noSetpoint {
			_ = s.SetSetpoint(s.now, s.wanted)
		}
		s.Tick(s.now)
		for _, sent := range s.Drain().Messages {
			switch m := sent.(type) {
			case *common.MessageSetAttitudeTarget:
				s.targets = append(s.targets, m)
			case *common.MessageParamRequestRead, *common.MessageMissionRequestList:
				s.store.Receive(vehicle, mavlink.OwnComponent, m)
				for _, answer := range s.store.Step() {
					switch answer.(type) {
					case *common.MessageParamValue, *common.MessageMissionCount:
						s.hear(answer)
					}
				}
			case *common.MessageCommandLong:
				if m.Command == common.MAV_CMD_DO_SET_MODE {
					s.requests = append(s.requests, uint32(m.Param2)<<16|uint32(m.Param3)<<24)
				}
			}
		}
	}
}

func (s *script) answer(results ...common.MAV_RESULT) {
	for _, result := range results {
		s.hear(&common.MessageCommandAck{Command: common.MAV_CMD_DO_SET_MODE, Result: result, TargetComponent: 191})
	}
}

// request runs until just after the first request for control.
func (s *script) request() {
	s.t.Helper()
	if err := s.Engage(s.now); err != nil {
		s.t.Fatalf("refused: %v", err)
	}
	s.run(time.Second)
	s.expectRequests()
	s.run(100 * time.Millisecond)
	s.expectRequests(offboard)
}

func (s *script) engage() {
	s.t.Helper()
	s.request()
	s.answer(common.MAV_RESULT_ACCEPTED)
	s.heartbeat.CustomMode = offboard
	s.run(time.Second)
	if state := s.State(s.now); !state.Engaged || state.Mode != "OFFBOARD" || state.Reason != "" {
		s.t.Fatalf("not engaged: %+v", state)
	}
}

func (s *script) expectRequests(want ...uint32) {
	s.t.Helper()
	if !slices.Equal(s.requests, want) {
		s.t.Fatalf("by %v the bridge asked for modes %#x, want %#x", s.now, s.requests, want)
	}
	s.requests = nil
}

// expectSilence checks that the bridge has let go for reason, and stays so whatever mode is reported.
func (s *script) expectSilence(reason string) {
	s.t.Helper()
	s.noHeartbeat, s.noOdometry, s.noSetpoint, s.targets = false, false, false, nil
	for _, reported := range []uint32{s.heartbeat.CustomMode, offboard, hold} {
		s.heartbeat.CustomMode = reported
		s.run(5 * time.Second)
		if state := s.State(s.now); state.Engaged || !strings.Contains(state.Reason, reason) || len(s.targets) > 0 {
			s.t.Fatalf("state %+v after %d targets, want silence because %q", state, len(s.targets), reason)
		}
	}
	s.expectRequests()
}

func attitudeOf(target *common.MessageSetAttitudeTarget) (roll, pitch, yaw float64) {
	w, x, y, z := float64(target.Q[0]), float64(target.Q[1]), float64(target.Q[2]), float64(target.Q[3])
	length := math.Sqrt(w*w + x*x + y*y + z*z)
	return engagement.Quaternion{W: w / length, X: x / length, Y: y / length, Z: z / length}.Euler()
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %.6g, want %.6g ± %g", what, got, want, tolerance)
	}
}
