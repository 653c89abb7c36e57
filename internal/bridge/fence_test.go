package bridge

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

type items = []common.MessageMissionItemInt

func arduPlane() sitl.Config {
	config := sitl.DefaultConfig()
	config.Firmware, config.Watched = sitl.ArduPlane, watchdogID
	return config
}

// set changes those of the parameters that this firmware has, and waits for the bridge to read them.
func (f *flight) set(parameters map[string]float64) {
	for name, value := range parameters {
		f.autopilot.SetParameter(name, value)
	}
	f.run(5 * time.Second)
}

func (f *flight) circle(radius float32, centre rollout.Vector) common.MessageMissionItemInt {
	return f.item(common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, common.MAV_FRAME_GLOBAL, radius, centre)
}

func (f *flight) storeFence(zones ...common.MessageMissionItemInt) {
	f.autopilot.Store(fenceList, zones)
	f.run(4 * time.Second)
}

// expectFences takes the radius of the first zone of each fence that was published, and 0 for a removal.
func (f *flight) expectFences(radii ...float64) {
	f.t.Helper()
	if len(f.fences) != len(radii) {
		f.t.Fatalf("at %v: %d fences, want %v", f.now, len(f.fences), radii)
	}
	for i, fence := range f.fences {
		if (fence == nil) != (radii[i] == 0) || fence != nil && fence.Zones[0].Radius != radii[i] {
			f.t.Fatalf("fence %d is %+v, want the radius %g", i, fence, radii[i])
		}
	}
}

func (f *flight) expectNotice(want string) {
	f.t.Helper()
	if notice := f.state().Notice; !strings.Contains(notice, want) || (notice == "") != (want == "") {
		f.t.Fatalf("the notice is %q, want %q", notice, want)
	}
}

func TestAnEnforcedFenceAppliesUnaskedAndIsFollowed(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.storeFence(f.circle(5000, rollout.Vector{}))
		f.engage()
		f.expectNotice("")
		f.storeFence(f.circle(4000, rollout.Vector{}))
		f.run(20 * time.Second)
		f.expectFences(5000, 4000)

		f.set(map[string]float64{"GF_ACTION": 1, "FENCE_ENABLE": 0})
		f.expectFences(5000, 4000, 0)
		f.expectNotice("not enforced")
		f.download(fenceList, f.circle(3000, rollout.Vector{}))
		if _, err := f.bridge.Fence(); err != nil {
			t.Fatal(err)
		}
		f.storeFence(f.circle(2000, rollout.Vector{}))
		f.expectFences(5000, 4000, 0, 3000, 2000)
		f.expectNotice("")
		f.expect(f.control, "")
	})
}

func TestAFenceThatCannotBeReadRefusesTheEngagement(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.storeFence(f.circle(5000, rollout.Vector{}))
		// It is stored too late for anything but the reading that engaging brings.
		f.autopilot.Store(fenceList, items{f.item(common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, common.MAV_FRAME_GLOBAL, 3, rollout.Vector{})})
		if err := f.bridge.Engage(f.now); err != nil {
			t.Fatal(err)
		}
		f.run(3 * time.Second)
		f.expect(f.hold, "cut short")
		expectError(t, f.bridge.Engage(f.now), "allow.unread_fence")
		if f.expectFences(5000); f.autopilot.Truth().ModeCommands > 0 {
			t.Error("a mode was commanded")
		}
		f.bridge.Config.AllowUnreadFence = true
		f.engage()
		f.expectNotice("not kept whole")
	})
}

func TestALongMissionDoesNotHoldUpTheFence(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.autopilot.Store(missionList, make(items, 700))
		f.up.delay, f.down.delay = 20*millisecond, 20*millisecond
		f.run(4 * time.Second)
		f.autopilot.Store(fenceList, items{f.circle(5000, rollout.Vector{})})
		f.engage()
		f.expectFences(5000)
	})
}

func TestEachDatumOfAFencesHeights(t *testing.T) {
	f := newFlight(t, arduPlane())
	f.autopilot.MoveOrigin(rollout.Vector{Down: -20})
	for datum, ceiling := range []float64{620 - f.config.Origin.Altitude, 620, 640} {
		f.set(map[string]float64{"FENCE_TYPE": 9, "FENCE_ALT_MAX": 620, "FENCE_ALT_MIN": 30, "FENCE_ALT_MAX_TP": float64(datum)})
		heights := f.fences[len(f.fences)-1].Heights
		near(t, "ceiling", heights.Max, ceiling, 0.01)
		near(t, "floor", heights.Min, 30, 0.01)
	}
	f.set(map[string]float64{"FENCE_ALT_MAX_TP": 3})
	expectError(t, f.bridge.Engage(f.now), "FENCE_ALT_MAX is above the terrain")
	if heights := f.fences[len(f.fences)-1].Heights; heights.Min != 30 || !math.IsInf(heights.Max, 1) {
		t.Errorf("the rest of it is %+v", heights)
	}
}

func TestZonesThatAreUnitedLeaveRoomToFly(t *testing.T) {
	f := newFlight(t, arduPlane())
	f.set(map[string]float64{"FENCE_OPTIONS": 2, "FENCE_TYPE": 6, "FENCE_RADIUS": 9000})
	f.storeFence(f.circle(500, rollout.Vector{North: 3000}), f.circle(800, rollout.Vector{}))
	f.engage()
	f.expectNotice("united")
	if fence := f.fences[len(f.fences)-1]; fence.Union || len(fence.Zones) != 2 || fence.Zones[0].Radius != 800 || fence.Zones[1].Radius != 9000 {
		t.Errorf("%+v", fence)
	}
}

func TestUnitedZonesThatOverlapAreFlownThrough(t *testing.T) {
	f := newFlight(t, arduPlane())
	f.set(map[string]float64{"FENCE_OPTIONS": 2})
	f.storeFence(f.circle(900, rollout.Vector{North: 3000}), f.circle(900, rollout.Vector{}), f.circle(900, rollout.Vector{North: 1500}))
	f.engage()
	f.expectNotice("")
	fence := f.fences[len(f.fences)-1]
	for north, want := range map[float64]float64{0: 900, 750: 497.5, 3000: 900, 4000: -100} {
		near(t, "clearance", fence.Clearance(rollout.Vector{North: north}), want, 1)
	}
	if fence.Union {
		t.Error("the node would not be told that the zones are united")
	}
}

func TestTheSimulatedAutopilotEnforcesItsFence(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.storeFence(f.circle(400, rollout.Vector{}))
		f.engage() // This node knows no fence.
		f.run(40 * time.Second)
		f.expect(f.failsafe, "changed the mode")
	})
}

func TestRallyPointsAndTheReturnHeightAreFollowed(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		place := rollout.Vector{North: 700, East: -300, Down: -40}
		f.autopilot.Store(common.MAV_MISSION_TYPE_RALLY, items{
			f.item(common.MAV_CMD_NAV_RALLY_POINT, common.MAV_FRAME_GLOBAL_RELATIVE_ALT, 0, place),
			f.item(common.MAV_CMD_NAV_RALLY_POINT, common.MAV_FRAME_GLOBAL_TERRAIN_ALT, 0, place),
		})
		f.set(map[string]float64{"RTL_ALTITUDE": 75, "RTL_RETURN_ALT": 75})
		f.run(5 * time.Second)
		told, rally := len(f.rallies), f.rallies[len(f.rallies)-1]
		if f.run(15 * time.Second); len(f.rallies) != told || len(rally.Points) != 1 || rally.Height != 75 || !strings.Contains(f.warnings, "rally point 2") {
			t.Fatalf("%+v, and warned %q", f.rallies, f.warnings)
		}
		if config.Firmware == sitl.PX4 {
			place.Down -= 75
		}
		nearPoint(t, "the rally point", rally.Points[0], place)
	})
}
