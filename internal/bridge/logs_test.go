package bridge

import (
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/tlog"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// playback is what a bridge made of a log.
type playback struct {
	*Bridge
	modes     []string
	odometry  []Odometry
	air       []AirData
	wind      rollout.Vector // as it was set in the simulator
	excess    []float64      // of the airspeed over the speed through that wind, in flight
	origins   []Origin
	attitudes map[int64]*common.MessageAttitude
	positions map[int64]*common.MessageLocalPositionNed
}

// play also checks that the bridge, with setpoints flowing but nobody asking it to engage, only ever reads.
func play(t *testing.T, name string, wind rollout.Vector, wantModes ...string) *playback {
	file, err := os.Open(testenv.Data(t, "tlog/"+name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	log := tlog.Reader{ByteReader: file, DialectRW: &dialect.ReadWriter{Dialect: ardupilotmega.Dialect}}
	if err := errors.Join(log.DialectRW.Initialize(), log.Initialize()); err != nil {
		t.Fatal(err)
	}
	p := &playback{Bridge: NewBridge(DefaultConfig()), wind: wind, attitudes: map[int64]*common.MessageAttitude{}, positions: map[int64]*common.MessageLocalPositionNed{}}
	var start time.Time
	for now, ticked := time.Duration(0), time.Duration(0); ; {
		entry, err := log.Read()
		if errors.As(err, new(frame.ReadError)) {
			continue
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if start.IsZero() {
			start = entry.Time
		}
		for now = max(now, entry.Time.Sub(start)); ticked <= now; ticked += TickPeriod {
			_ = p.SetSetpoint(ticked, Setpoint{Command: rollout.Command{Airspeed: 16}, Limits: paperLimits()})
			p.Tick(ticked)
		}
		p.hear(t, now, entry.Frame)
	}
	if !slices.Equal(p.modes, wantModes) {
		t.Errorf("modes %q, want %q", p.modes, wantModes)
	}
	return p
}

func (p *playback) hear(t *testing.T, now time.Duration, heard frame.Frame) {
	p.Receive(now, wire.Frame{System: heard.GetSystemID(), Component: heard.GetComponentID(), Sequence: heard.GetSequenceNumber(), Message: heard.GetMessage()})
	switch m := heard.GetMessage().(type) {
	case *common.MessageAttitude:
		p.attitudes[int64(m.TimeBootMs)] = m
	case *common.MessageLocalPositionNed:
		p.positions[int64(m.TimeBootMs)] = m
	}
	output, state := p.Drain(), p.State(now)
	for _, sent := range output.Messages {
		switch m := sent.(type) {
		case *common.MessageHeartbeat, *common.MessageTimesync, *common.MessageParamRequestRead, *common.MessageMissionRequestList, *common.MessageMissionAck,
			*common.MessageStatustext:
		case *common.MessageCommandLong:
			if m.Command != common.MAV_CMD_SET_MESSAGE_INTERVAL && m.Command != common.MAV_CMD_REQUEST_MESSAGE {
				t.Fatalf("at %v the bridge sent %+v", now, m)
			}
		default:
			t.Fatalf("at %v the bridge sent %+v", now, m)
		}
	}
	if state.Engaged {
		t.Fatalf("at %v: %+v", now, state)
	}
	if state.Connected {
		p.modes = slices.Compact(append(p.modes, state.Mode))
	}
	p.odometry, p.air, p.origins = append(p.odometry, output.Odometry...), append(p.air, output.AirData...), append(p.origins, output.Origins...)
	if len(output.AirData) > 0 && now > 30*time.Second && len(p.odometry) > 0 {
		p.excess = append(p.excess, output.AirData[0].Airspeed-p.odometry[len(p.odometry)-1].Velocity.Sub(p.wind).Norm())
	}
}

func (p *playback) meanExcess() (mean float64) {
	for _, excess := range p.excess {
		mean += excess / float64(len(p.excess))
	}
	return mean
}

// On PX4 the bridge does not read ATTITUDE or LOCAL_POSITION_NED, so those with the same time stamp can check its odometry.
func TestARealPX4Log(t *testing.T) {
	p := play(t, "px4-sitl.tlog", rollout.Vector{}, "HOLD", "TAKEOFF", "HOLD", "OFFBOARD", "HOLD", "OFFBOARD", "HOLD")
	// Uncorrected, the airspeed would be 0.4 m/s short.
	near(t, "mean excess of airspeed", p.meanExcess(), 0, 0.1)
	near(t, "turn gain", p.air[len(p.air)-1].TurnGain, 1, 0.1)
	near(t, "dropped", float64(p.State(0).DroppedTelemetry), 0, 0)
	nearPoint(t, "home", p.origins[len(p.origins)-1].Home, rollout.Vector{North: 3.97, East: 0.15, Down: 0.44})

	var attitudesChecked, positionsChecked int
	for _, o := range p.odometry {
		if m := p.attitudes[o.SinceBoot.Milliseconds()]; m != nil {
			roll, pitch, yaw := o.Attitude.Euler()
			near(t, "attitude error", math.Abs(roll-float64(m.Roll))+math.Abs(pitch-float64(m.Pitch))+
				math.Abs(math.Remainder(yaw-float64(m.Yaw), 2*math.Pi)), 0, 1e-4)
			rates := rollout.Vector{North: o.BodyRates.Roll, East: o.BodyRates.Pitch, Down: o.BodyRates.Yaw}
			near(t, "rate error", rates.Sub(vector(m.Rollspeed, m.Pitchspeed, m.Yawspeed)).Norm(), 0, 0.3)
			attitudesChecked++
		}
		if m := p.positions[o.SinceBoot.Milliseconds()]; m != nil {
			near(t, "position error", o.Position.Sub(vector(m.X, m.Y, m.Z)).Norm(), 0, 1e-3)
			near(t, "velocity error", o.Velocity.Sub(vector(m.Vx, m.Vy, m.Vz)).Norm(), 0, 1e-3)
			positionsChecked++
		}
	}
	if len(p.odometry) < 1150 || attitudesChecked < 500 || positionsChecked < 80 {
		t.Errorf("only %d odometry messages, %d attitudes and %d positions", len(p.odometry), attitudesChecked, positionsChecked)
	}
}

func TestARealArduPlaneLog(t *testing.T) {
	p := play(t, "arduplane-sitl.tlog", rollout.Vector{East: 4}, "INITIALISING", "MANUAL", "TAKEOFF", "GUIDED", "RTL")
	t.Logf("%d odometry messages, excess %.2f m/s, turn gain %.2f", len(p.odometry), p.meanExcess(), p.air[len(p.air)-1].TurnGain)
	near(t, "error of the 4 m/s westerly", p.air[len(p.air)-1].Wind.Sub(p.wind).Norm(), 0, 1)
	near(t, "mean excess of airspeed", p.meanExcess(), 0, 0.6)
	near(t, "turn gain", p.air[len(p.air)-1].TurnGain, 0.73, 0.1)
	near(t, "latitude", p.origins[0].Latitude, -35.363261, 1e-7)
	near(t, "roll limit", p.Settings.MostRoll.Value, 65*degree, 1e-6)
	// Positions came from 10 s before the estimator had an origin, and those must not count.
	if count := len(p.odometry); count < 1800 || count > len(p.positions)-150 {
		t.Errorf("%d odometry messages from %d positions", count, len(p.positions))
	}
}

// It is MAVLink 1 from 2013, with the old parameter names and no local position.
func TestALogOfARealAircraft(t *testing.T) {
	p := play(t, "arduplane_real.tlog", rollout.Vector{}, "MANUAL", "AUTO", "MANUAL")
	if len(p.air) < 8000 || len(p.odometry) > 0 {
		t.Errorf("%d air data, %d odometry", len(p.air), len(p.odometry))
	}
	if p.Engage(p.HeartbeatAt.At) == nil || p.Settings.Failsafe == nil {
		t.Error("engaging would not be refused")
	}
}

func vector(north, east, down float32) rollout.Vector {
	return rollout.Vector{North: float64(north), East: float64(east), Down: float64(down)}
}

func TestOlderParameterNames(t *testing.T) {
	values := map[string]float64{"LIM_ROLL_CD": 4500, "LIM_PITCH_MIN": -2500, "ARSPD_FBW_MIN": 6, "TRIM_ARSPD_CM": 1200}
	s, wanted := firmware.All[common.MAV_AUTOPILOT_ARDUPILOTMEGA].Interpret(values)
	if s.LeastAirspeed != (engagement.Parameter{Name: "ARSPD_FBW_MIN", Value: 6}) || s.Cruise != 12 || slices.Contains(wanted, "ROLL_LIMIT_DEG") {
		t.Errorf("%+v", s)
	}
	near(t, "roll", s.MostRoll.Value, 45*degree, 1e-9)
	near(t, "pitch", s.LeastPitch.Value, -25*degree, 1e-9)
}
