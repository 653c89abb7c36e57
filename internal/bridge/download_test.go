package bridge

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// connectAnew leaves a bridge that has heard a heartbeat, but no answer to any request.
func (f *flight) connectAnew() {
	f.bridge, f.up.down = NewBridge(DefaultConfig()), true
	for !f.bridge.State(f.now).Connected {
		f.run(TickPeriod)
	}
	f.up.down = false
}

func (f *flight) setFenceParameters(radius, ceiling float64) {
	for name, value := range map[string]float64{
		"GF_MAX_HOR_DIST": radius, "GF_MAX_VER_DIST": ceiling, "FENCE_TYPE": 7, "FENCE_RADIUS": radius, "FENCE_ALT_MAX": ceiling,
	} {
		f.autopilot.SetParameter(name, value)
	}
}

func (f *flight) expectFence(radius, ceiling float64) {
	f.t.Helper()
	f.download(fenceList)
	fence, err := f.bridge.Fence()
	if err != nil || len(fence.Zones) != 1 || fence.Zones[0].Radius != radius {
		f.t.Fatalf("%+v, %v", fence, err)
	}
	near(f.t, "ceiling", fence.Heights.Max, ceiling, 0.01)
}

func TestAFenceWaitsForItsParametersAndReadsThemAnew(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.setFenceParameters(700, 120)
		f.connectAnew()
		f.up.delay, f.down.delay = 200*time.Millisecond, 200*time.Millisecond
		f.expectFence(700, 120)
		f.setFenceParameters(400, 90)
		f.expectFence(400, 90)
	})
}

func TestAMissionWaitsForTheOriginAndHome(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.connectAnew()
		place := rollout.Vector{North: 600, Down: -90}
		item := f.item(common.MAV_CMD_NAV_WAYPOINT, common.MAV_FRAME_GLOBAL_RELATIVE_ALT, 0, place)
		f.download(missionList, item, item)
		mission, err := f.bridge.Mission()
		if err != nil {
			t.Fatal(err)
		}
		nearPoint(t, "the waypoint", mission.Points[0], place)
	})
}

func TestADownloadSaysWhatItWaitedForInVain(t *testing.T) {
	f := newFlight(t, sitl.DefaultConfig())
	// An autopilot that comes back after a silence is asked for its parameters anew, and here never hears that.
	f.up.down, f.down.down = true, true
	f.run(4 * time.Second)
	for f.down.mend(); !f.state().Connected; {
		f.run(TickPeriod)
	}
	began := f.now
	f.download(fenceList)
	_, err := f.bridge.Fence()
	expectError(t, err, "COM_OBL_RC_ACT")
	near(t, "the wait", (f.now - began).Seconds(), 10, 0.1)
}
