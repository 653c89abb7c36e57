package sitl

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/pkg/rollout"
)

func arduPlaneConfig(stock bool) Config {
	config := DefaultConfig()
	config.Firmware, config.Stock = ArduPlane, stock
	return config
}

func inGuided(t *testing.T) *client {
	c := newClient(t, arduPlaneConfig(true))
	c.target = levelTarget()
	c.target.TypeMask = rollPitchAndThrust
	c.command(common.MAV_CMD_DO_SET_MODE, 1, float32(Guided), 0)
	c.expect(Guided)
	return c
}

func TestGuidedKeepsToItsLimitsAndTurnsSlowly(t *testing.T) {
	c := inGuided(t)
	c.roll = 1.2
	c.run(3 * time.Second)
	c.near("roll", c.Truth().State.Flown.Roll, math.Pi/4, 1e-3)
	c.roll = 0.3
	c.run(20 * time.Second)
	before := c.Truth().State
	c.run(time.Second)
	turned := math.Remainder(c.Truth().State.Yaw-before.Yaw, 2*math.Pi)
	c.near("turn gain", turned/(rollout.Gravity*math.Tan(0.3)/before.Flown.Airspeed), 0.73, 0.02)

	c.target.TypeMask = 7 // PX4's, which here would put the rudder at its stop.
	if c.run(time.Second); c.Truth().BadTargets == 0 {
		t.Error("a forced rudder went unnoticed")
	}
}

func TestGuidedFliesBackToItsEntryWhenTargetsStop(t *testing.T) {
	c := inGuided(t)
	c.run(40 * time.Second)
	c.target = nil
	c.run(2700 * time.Millisecond)
	c.near("held roll", c.Truth().State.Flown.Roll, 0, 1e-3)
	c.run(2 * time.Minute)
	c.expect(Guided)
	c.near("distance from the entry", c.Truth().State.Position.Level().Norm(), c.holdRadius(), 15)
}

// The real one does not wait to have heard a first heartbeat.
func TestTheFailsafeWatchesOneSystemFromBoot(t *testing.T) {
	for system, want := range map[byte]Mode{1: Loiter, 255: RTL} {
		c := newClient(t, arduPlaneConfig(false))
		for range 5 {
			c.run(time.Second)
			c.Receive(system, 191, &common.MessageHeartbeat{})
		}
		c.expect(want)
	}
}

func TestArduPlanesTelemetry(t *testing.T) {
	config := arduPlaneConfig(true)
	config.Wind.East = 4
	c := newClient(t, config)
	c.Pitot = PitotLost
	heard := c.run(10 * time.Second)
	c.near("default rate", float64(len(only[*common.MessageAttitude](heard))), 10, 0)
	c.near("a westerly", float64(only[*ardupilotmega.MessageWind](heard)[0].Direction), -90, 1e-3)
	c.near("airspeed with no sensor", float64(only[*common.MessageVfrHud](heard)[0].Airspeed), 15.5, 1)
	c.command(common.MAV_CMD_SET_MESSAGE_INTERVAL, 30, 20000, 0)
	c.near("rate, asked for 50", float64(len(only[*common.MessageAttitude](c.run(10*time.Second))))/10, 40, 0.2)
	c.SwitchMode(FlyByWire)
	if beats := only[*common.MessageHeartbeat](c.run(Period)); len(beats) == 0 || Mode(beats[0].CustomMode) != FlyByWire {
		t.Error("a change of mode must be told at once")
	}
}

func TestPX4TellsItsModeAtAChangeAndOtherwiseTwiceASecond(t *testing.T) {
	c := newClient(t, DefaultConfig())
	c.command(common.MAV_CMD_SET_MESSAGE_INTERVAL, 436, 50000, 0)
	c.near("rate, asked for 20", float64(len(only[*common.MessageCurrentMode](c.run(10*time.Second))))/10, 2, 0.15)
	c.SwitchMode(Position)
	if len(only[*common.MessageCurrentMode](c.run(60*time.Millisecond))) != 1 {
		t.Error("a change of mode must be told at once")
	}
}

func TestPX4sIntegersTravelBytewiseAndUnknownNamesGetNoAnswer(t *testing.T) {
	c := newClient(t, DefaultConfig())
	for _, name := range []string{"COM_OBL_RC_ACT", "NO_SUCH"} {
		c.Receive(1, 191, &common.MessageParamRequestRead{TargetSystem: 1, ParamId: name})
	}
	if values := only[*common.MessageParamValue](c.run(Period)); len(values) != 1 || math.Float32bits(values[0].ParamValue) != 5 {
		t.Errorf("%+v", values)
	}
}
