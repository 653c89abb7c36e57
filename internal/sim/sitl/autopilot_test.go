package sitl

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// client streams target at 5 Hz, unless it is nil.
type client struct {
	*Autopilot
	t      *testing.T
	target *common.MessageSetAttitudeTarget
	roll   float64
	yaw    float64 // added to the present one
}

func newClient(t *testing.T, config Config) *client { return &client{Autopilot: New(config), t: t} }

func levelTarget() *common.MessageSetAttitudeTarget {
	return &common.MessageSetAttitudeTarget{TargetSystem: 1, TargetComponent: 1, TypeMask: 7, Thrust: 0.3}
}

func inOffboard(t *testing.T, config Config) *client {
	c := newClient(t, config)
	c.target = levelTarget()
	c.run(time.Second)
	c.command(common.MAV_CMD_DO_SET_MODE, 1, 6, 0)
	c.expect(Offboard)
	return c
}

func (c *client) run(duration time.Duration) (heard []message.Message) {
	for range duration / Period {
		if c.target != nil && c.now%(200*time.Millisecond) == 0 {
			c.target.Q = toWire(rotation(c.roll, 0.03, c.Truth().State.Yaw+c.yaw))
			c.Receive(1, 191, c.target)
		}
		heard = append(heard, c.Step()...)
	}
	return heard
}

func (c *client) command(command common.MAV_CMD, first, second, third float32) (results []common.MAV_RESULT) {
	c.Receive(1, 191, &common.MessageCommandLong{TargetSystem: 1, TargetComponent: 1, Command: command, Param1: first, Param2: second, Param3: third})
	for _, ack := range only[*common.MessageCommandAck](c.run(Period)) {
		results = append(results, ack.Result)
	}
	return results
}

func (c *client) expect(mode Mode) {
	c.t.Helper()
	if c.mode != mode {
		c.t.Fatalf("at %v the mode is %#x, want %#x", c.now, c.mode, mode)
	}
}

func (c *client) near(what string, got, want, tolerance float64) {
	c.t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		c.t.Errorf("%s is %.5g, want %.5g ± %g", what, got, want, tolerance)
	}
}

func only[M message.Message](heard []message.Message) (found []M) {
	for _, m := range heard {
		if wanted, ok := m.(M); ok {
			found = append(found, wanted)
		}
	}
	return found
}

func TestOffboardNeedsAStreamFirstAndIsAcknowledgedTwice(t *testing.T) {
	c := newClient(t, DefaultConfig())
	stranger := levelTarget()
	stranger.TargetSystem = 2
	for _, step := range []struct {
		target *common.MessageSetAttitudeTarget
		time   time.Duration
	}{{nil, 0}, {stranger, time.Second}, {levelTarget(), 200 * time.Millisecond}} {
		c.target = step.target
		c.run(step.time)
		if got := c.command(common.MAV_CMD_DO_SET_MODE, 1, 6, 0); !slices.Equal(got, []common.MAV_RESULT{0, common.MAV_RESULT_TEMPORARILY_REJECTED}) {
			t.Errorf("answers %v", got)
		}
	}
	c.run(time.Second)
	c.expect(Hold)
	if got := c.command(common.MAV_CMD_DO_SET_MODE, 1, 6, 0); !slices.Equal(got, []common.MAV_RESULT{0, 0}) {
		t.Errorf("answers %v", got)
	}
	if len(only[*common.MessageHeartbeat](c.run(500*time.Millisecond))) > 0 {
		t.Error("the heartbeat must not hurry to report a new mode")
	}
	c.run(10 * time.Second)
	c.expect(Offboard)
}

func TestATargetWithoutThrustCutsTheMotor(t *testing.T) {
	for _, spoil := range []func(*common.MessageSetAttitudeTarget){
		func(m *common.MessageSetAttitudeTarget) { m.TypeMask |= 64 },
		func(m *common.MessageSetAttitudeTarget) { m.Thrust = float32(math.NaN()) },
	} {
		c := inOffboard(t, DefaultConfig())
		spoil(c.target)
		c.run(2 * time.Second)
		c.expect(Offboard)
		c.near("thrust", c.Truth().Thrust, 0, 1e-3)
		c.near("bad targets", float64(c.Truth().BadTargets), 10, 0)
	}
}

func TestANaNAttitudeKeepsOffboardAlive(t *testing.T) {
	c := inOffboard(t, DefaultConfig())
	target := c.target
	c.target, target.Q[0] = nil, float32(math.NaN())
	for range 10 {
		c.Receive(1, 191, target)
		c.run(200 * time.Millisecond)
	}
	if c.expect(Offboard); c.Truth().BadTargets != 10 || !c.Truth().State.Finite() {
		t.Errorf("%+v", c.Truth())
	}
}

func TestOffboardHasNoLimitsAndNoSpeedControl(t *testing.T) {
	c := inOffboard(t, DefaultConfig())
	if got := c.command(common.MAV_CMD_DO_CHANGE_SPEED, 0, 18, -1); !slices.Equal(got, []common.MAV_RESULT{0}) {
		t.Errorf("answers %v", got)
	}
	c.target.Thrust = 0
	c.run(10 * time.Second)
	if airspeed := c.Truth().State.Flown.Airspeed; airspeed > 10 {
		t.Errorf("something held the airspeed at %g", airspeed)
	}
	c.roll = 1.2
	c.run(3 * time.Second)
	c.near("roll", c.Truth().State.Flown.Roll, 1.2, 1e-3)
}

func TestYawDoesNotSteer(t *testing.T) {
	c := inOffboard(t, DefaultConfig())
	c.run(3 * time.Second)
	before := c.Truth()
	c.yaw = 3
	c.run(2 * time.Second)
	c.near("yaw", c.Truth().State.Yaw, before.State.Yaw, 1e-3)
	c.near("bad targets", float64(c.Truth().BadTargets), 10, 0)
}

func TestStreamLossAndReentry(t *testing.T) {
	for _, lossMode := range []Mode{Position, Hold} {
		config := DefaultConfig()
		config.Stock = lossMode == Position
		c := inOffboard(t, config)
		c.roll = -0.3
		c.run(2 * time.Second) // The last target goes out as this ends.
		c.target = nil
		c.run(time.Second)
		c.expect(Offboard)
		c.near("held roll", c.Truth().State.Flown.Roll, -0.3, 1e-3)
		c.run(200 * time.Millisecond)
		c.expect(lossMode)
		heard := c.run(4 * time.Second)
		if only[*common.MessageHeartbeat](heard)[0].SystemStatus != common.MAV_STATE_CRITICAL ||
			Mode(only[*common.MessageCurrentMode](heard)[0].IntendedCustomMode) != Offboard {
			t.Error("the failsafe does not show")
		}
		if lossMode == Position {
			c.near("roll when flying straight on", c.Truth().State.Flown.Roll, 0, 1e-3)
		}

		c.target = levelTarget()
		c.run(time.Second)
		c.expect(Offboard)

		c.target = nil
		c.run(2 * time.Second)
		c.command(common.MAV_CMD_DO_SET_MODE, 1, 4, 3)
		c.target = levelTarget()
		c.run(3 * time.Second)
		c.expect(Hold)
	}
}

func TestHoldCirclesThroughTheStart(t *testing.T) {
	config := DefaultConfig()
	config.Start.Yaw, config.Wind = math.Pi/2, rollout.Vector{East: 4}
	c := newClient(t, config)
	for range 120 {
		c.run(time.Second)
		position := c.Truth().State.Position
		c.near("radius", position.Sub(rollout.Vector{North: -120}).Level().Norm(), 120, 5)
		c.near("down", position.Down, -100, 1)
	}
}

func TestAirspeedIsCalibratedAndWindBlowsTowards(t *testing.T) {
	config := DefaultConfig()
	config.Origin.Altitude, config.AirspeedNoise, config.Wind = 389, 0, rollout.Vector{East: 5, Down: 1}
	c := newClient(t, config)
	heard := c.run(Period)
	c.near("true over reported airspeed", c.Truth().State.Flown.Airspeed/float64(only[*common.MessageVfrHud](heard)[0].Airspeed), 1.024, 0.001)
	if wind := only[*common.MessageWindCov](heard)[0]; wind.WindX != 0 || wind.WindY != 5 || wind.WindZ != 0 {
		t.Errorf("%+v", wind)
	}
}

func TestBodyRatesInASteadyTurn(t *testing.T) {
	c := newClient(t, DefaultConfig())
	c.run(time.Minute)
	m := only[*common.MessageAttitude](c.run(Period))[0]
	const turnRate = float64(cruiseAirspeed) / loiterRadius
	c.near("pitch rate", float64(m.Pitchspeed), turnRate*math.Sin(float64(m.Roll)), 1e-3)
	c.near("yaw rate", float64(m.Yawspeed), turnRate*math.Cos(float64(m.Roll)), 1e-3)
}

func TestStreamRates(t *testing.T) {
	c := newClient(t, DefaultConfig())
	for _, step := range []struct{ microseconds, hertz float32 }{{20000, 50}, {-1, 0}, {0, 30}} {
		c.command(common.MAV_CMD_SET_MESSAGE_INTERVAL, 331, step.microseconds, 0)
		c.near("rate", float64(len(only[*common.MessageOdometry](c.run(10*time.Second))))/10, float64(step.hertz), 0.15)
	}
}
