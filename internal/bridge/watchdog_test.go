package bridge

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/sim/sitl"
)

// runBeside has another component send heartbeats meanwhile, which the autopilot passes on.
func (f *flight) runBeside(system, component byte, seconds int) {
	for range seconds {
		heartbeat := &common.MessageHeartbeat{Type: common.MAV_TYPE_GIMBAL, Autopilot: common.MAV_AUTOPILOT_INVALID}
		f.autopilot.Receive(system, component, heartbeat)
		f.bridge.Receive(f.now, wire.Frame{System: system, Component: component, Message: heartbeat})
		f.run(time.Second)
	}
}

func scripted() sitl.Config {
	config := arduPlane()
	config.Stock, config.Script = true, true
	return config
}

func TestADeadBridgeIsCaughtWithAGimbalOrMavrosAboard(t *testing.T) {
	renamed := arduPlane()
	renamed.Renamed = true
	for _, config := range []sitl.Config{arduPlane(), renamed, scripted()} {
		for _, component := range []byte{154, 191} {
			f := newFlight(t, config)
			f.runBeside(1, component, 2)
			f.engage()
			f.runBeside(1, component, 8)
			f.expect(sitl.Guided, "")
			f.frozen = true
			f.runBeside(1, component, 4)
			f.bridge = NewBridge(DefaultConfig())
			f.stays(sitl.RTL, "not asked")
		}
	}
}

func TestWatchingTheVehiclesOwnIDWorksUntilAnotherComponentFeedsIt(t *testing.T) {
	config := arduPlane()
	config.Watched = config.SystemID
	f := newFlight(t, config)
	f.observe = func(output Output) {
		if len(output.Aside) > 0 {
			t.Fatal("it sent a heartbeat that nothing watches")
		}
	}
	f.engage()
	f.runBeside(255, 190, 2)
	f.expect(sitl.Guided, "")
	f.runBeside(1, 154, 1)
	f.expect(sitl.Loiter, "system 1, component 154, feeds it too")
	expectError(t, f.bridge.Engage(f.now), "allow.weak_failsafe")
}

func TestARangeOfWatchedSystemsMustHoldNobodyElse(t *testing.T) {
	f := newFlight(t, arduPlane())
	f.set(map[string]float64{"MAV_GCS_SYSID_HI": 255})
	f.runBeside(255, 190, 1)
	expectError(t, f.bridge.Engage(f.now), "system 255, component 190, feeds it too")
}

func TestTheScriptLeavesOtherModesAlone(t *testing.T) {
	f := newFlight(t, scripted())
	f.engage()
	f.autopilot.SwitchMode(f.manual)
	f.frozen = true
	if f.run(10 * time.Second); f.autopilot.Truth().Mode != f.manual {
		t.Errorf("%+v", f.autopilot.Truth())
	}
}

func TestAScriptThatStopsOrIsDeafEndsTheEngagement(t *testing.T) {
	for reason, report := range map[string]*common.MessageNamedValueFloat{"Or run pimppi_watchdog.lua": {Name: "OTHER", Value: 1}, "does not hear": {Name: "PIMPPI_WD"}} {
		config := scripted()
		config.Script = false
		f := newFlight(t, config)
		hear := func(m *common.MessageNamedValueFloat) {
			f.down.put(f.now, wire.Frame{System: 1, Component: 1, Message: m})
		}
		expectError(t, f.bridge.Engage(f.now), "SYSID_MYGCS is 255; set it to 191")
		hear(&common.MessageNamedValueFloat{Name: "PIMPPI_WD"})
		f.run(100 * millisecond)
		f.engage()
		for range 3 {
			hear(report)
			f.run(time.Second)
		}
		f.expect(sitl.Loiter, reason)
	}
}
