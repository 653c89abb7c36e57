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

const missionList, fenceList = common.MAV_MISSION_TYPE_MISSION, common.MAV_MISSION_TYPE_FENCE

func nearPoint(t *testing.T, what string, got, want rollout.Vector) {
	t.Helper()
	near(t, "error of "+what, got.Sub(want).Norm(), 0, 0.3)
}

func (f *flight) item(command common.MAV_CMD, frame common.MAV_FRAME, first float32, place rollout.Vector) common.MessageMissionItemInt {
	item := common.MessageMissionItemInt{Command: command, Frame: frame, Param1: first, Z: float32(-place.Down)}
	item.X, item.Y, _ = f.autopilot.OnEarth(place)
	return item
}

func (f *flight) download(list common.MAV_MISSION_TYPE, items ...common.MessageMissionItemInt) {
	f.t.Helper()
	f.autopilot.Store(list, items)
	if err := f.bridge.Download(f.now, list); err != nil {
		f.t.Fatal(err)
	}
	for f.bridge.Downloading() {
		f.run(TickPeriod)
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestTheMissionComesOverALossyLink(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.autopilot.MoveOrigin(rollout.Vector{East: 500})
		f.up.loss, f.down.loss, f.down.jitter = 0.2, 0.2, 50*time.Millisecond
		first, second := rollout.Vector{North: 600, East: 100, Down: -90}, rollout.Vector{North: -200, East: 700, Down: -120}
		const relative = common.MAV_FRAME_GLOBAL_RELATIVE_ALT
		items := []common.MessageMissionItemInt{
			f.item(common.MAV_CMD_NAV_WAYPOINT, common.MAV_FRAME_GLOBAL, 0, rollout.Vector{}),
			f.item(common.MAV_CMD_NAV_TAKEOFF, relative, 0, first), f.item(common.MAV_CMD_NAV_WAYPOINT, relative, 0, first),
			f.item(common.MAV_CMD_NAV_WAYPOINT, common.MAV_FRAME_GLOBAL, 0, second.Sub(rollout.Vector{Down: config.Origin.Altitude})),
		}
		if config.Firmware == sitl.PX4 {
			items = items[1:]
		}
		f.download(missionList, items...)
		mission, err := f.bridge.Mission()
		if err != nil || len(mission.Points) != 2 || len(mission.Omitted) != 1 {
			t.Fatalf("%+v, %v", mission, err)
		}
		nearPoint(t, "the first", mission.Points[0], first)
		nearPoint(t, "the second", mission.Points[1], second)

		f.download(missionList, append(items, f.item(common.MAV_CMD_NAV_WAYPOINT, common.MAV_FRAME_GLOBAL_TERRAIN_ALT, 0, first))...)
		if mission, err = f.bridge.Mission(); err != nil || len(mission.Points) > 0 || len(mission.Items) != 4 || mission.Items[3].Frame != 10 {
			t.Errorf("above the terrain: %+v, %v", mission, err)
		}
		f.download(missionList)
		_, err = f.bridge.Mission()
		expectError(t, err, "no waypoint")
		f.up.down = true
		f.download(missionList, items...)
		_, err = f.bridge.Mission()
		expectError(t, err, "stopped answering")
	})
}

func TestTheFenceIncludesWhatParametersAdd(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.download(fenceList)
		_, err := f.bridge.Fence()
		expectError(t, err, "has no fence")

		for name, value := range map[string]float64{"GF_MAX_HOR_DIST": 300, "GF_MAX_VER_DIST": 100, "FENCE_TYPE": 7} {
			f.autopilot.SetParameter(name, value)
		}
		f.run(6 * time.Second)
		corners := []rollout.Vector{{North: 100}, {North: 200, East: 50}, {North: 100, East: 100}}
		var items []common.MessageMissionItemInt
		for _, corner := range corners {
			items = append(items, f.item(common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, common.MAV_FRAME_GLOBAL, 3, corner))
		}
		f.download(fenceList, items...)
		fence, err := f.bridge.Fence()
		if err != nil || len(fence.Zones) != 2 || !fence.Zones[0].Exclude || fence.Zones[1].Radius != 300 || !math.IsInf(fence.Heights.Min, -1) {
			t.Fatalf("%+v, %v", fence, err)
		}
		near(t, "ceiling", fence.Heights.Max, 100, 0.01)
		nearPoint(t, "a corner", fence.Zones[0].Polygon[1], corners[1])
	})
}

func TestTraffic(t *testing.T) {
	const trafficMemory, maxTraffic = 10 * time.Second, 200
	f := newFlight(t, sitl.DefaultConfig())
	f.bridge.Config.OwnICAO = 0xAAAAAA
	place := rollout.Vector{North: 900, East: -400, Down: -250}
	sound := common.MessageAdsbVehicle{IcaoAddress: 0x4B1A2C, Heading: 9000, HorVelocity: 5000, VerVelocity: 200, Tslc: 2, Flags: 15 + 128}
	sound.Lat, sound.Lon, sound.Altitude = f.autopilot.OnEarth(place)
	for i, spoil := range []func(*common.MessageAdsbVehicle){
		func(m *common.MessageAdsbVehicle) { m.IcaoAddress = 1194684 }, // ADSB_ICAO_ID
		func(m *common.MessageAdsbVehicle) { m.IcaoAddress = 0xAAAAAA },
		func(m *common.MessageAdsbVehicle) { m.Flags &^= common.ADSB_FLAGS_VALID_COORDS },
		func(m *common.MessageAdsbVehicle) { m.Flags &^= common.ADSB_FLAGS_VALID_ALTITUDE },
		func(m *common.MessageAdsbVehicle) { m.Lat = math.MaxInt32 },
		func(m *common.MessageAdsbVehicle) { m.Altitude = math.MaxInt32 },
		func(m *common.MessageAdsbVehicle) { m.Lat, m.Lon = 0, 0 },
		func(m *common.MessageAdsbVehicle) { m.Tslc = 60 },
	} {
		report := sound
		report.IcaoAddress = uint32(i)
		spoil(&report)
		f.autopilot.Receive(1, 156, &report)
	}
	still := sound
	still.IcaoAddress, still.Flags = 99, 3
	f.autopilot.Receive(1, 156, &sound)
	f.autopilot.Receive(1, 156, &still)
	f.run(TickPeriod)
	if len(f.traffic) != 2 || f.traffic[0].ICAO != 0x4B1A2C || f.traffic[0].Radius != 150 {
		t.Fatalf("%+v", f.traffic)
	}
	velocity := rollout.Vector{East: 50, Down: -2}
	nearPoint(t, "the velocity", f.traffic[0].Velocity, velocity)
	nearPoint(t, "the position, 2 s on", f.traffic[0].Position, place.Add(velocity.Scale(2+f.odometry.Age.Seconds())))
	nearPoint(t, "a position with no velocity", f.traffic[1].Position, place)
	if f.run(trafficMemory); len(f.traffic) != 0 {
		t.Errorf("%+v is not forgotten", f.traffic)
	}

	for address := range uint32(2 * maxTraffic) {
		still.IcaoAddress, still.Lat = 1000+address, sound.Lat+int32(2*maxTraffic-address)*1000
		f.autopilot.Receive(1, 156, &still)
	}
	if f.run(time.Second); len(f.traffic) != maxTraffic || f.traffic[0].ICAO != still.IcaoAddress {
		t.Errorf("%d aircraft, of which the nearest is %+v", len(f.traffic), f.traffic[0])
	}
}

func TestTheOriginIsToldOnceAndAnotherAirfieldMovesIt(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		told := len(f.origins)
		f.run(10 * time.Second)
		if origin := f.origins[told-1]; len(f.origins) != told || !origin.HasHome || origin.Latitude != config.Origin.Latitude {
			t.Fatalf("%+v", f.origins)
		}
		f.autopilot.MoveOrigin(rollout.Vector{North: 20_000})
		f.run(3 * time.Second)
		near(t, "north of home", f.origins[len(f.origins)-1].Home.North, -20_000, 1)
		if !strings.Contains(f.warnings, "send goals, obstacles and fences again") {
			t.Errorf("warned %q", f.warnings)
		}
	})
}
