package doctor

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func autopilotWith(kind common.MAV_AUTOPILOT, altitude float64, values map[string]float64) *Autopilot {
	settings, _ := firmware.All[kind].Interpret(values)
	settings.Unread, settings.Failsafe = nil, nil
	return &Autopilot{Settings: settings, Parameters: values, Altitude: altitude}
}

// draftAndLoad returns what the programs would read from the file, and its text.
func draftAndLoad(t *testing.T, autopilot *Autopilot, own ...string) (*onboard.Settings, bridge.Config, string) {
	t.Helper()
	var files []string
	for _, text := range own {
		files = append(files, testenv.File(t, "own.yaml", text))
	}
	node, link, err := LoadFiles(files)
	if err != nil {
		t.Fatal(err)
	}
	if err := link.Assign("endpoint=udpin://127.0.0.1:1", "--endpoint"); err != nil {
		t.Fatal(err)
	}
	draft, err := NewDraft(autopilot, node, link)
	if err != nil {
		t.Fatalf("%v, for %v and %q", err, autopilot.Parameters, own)
	}
	var file bytes.Buffer
	if err := draft.Write(&file); err != nil {
		t.Fatal(err)
	}
	if node, link, err = LoadFiles([]string{testenv.File(t, "my.yaml", file.String())}); cmp.Or(err, node.Check()) != nil {
		t.Fatalf("%v in\n%s", cmp.Or(err, node.Check()), &file)
	}
	if got, want := node.Settings.Guidance.Planner.Limits, draft.Node.Settings.Guidance.Planner.Limits; got != want {
		t.Fatalf("the file gives %+v, and the doctor checked %+v", got, want)
	}
	return &node.Settings, link.Settings, file.String()
}

func TestTheBridgeTakesTheFileOfAnyAircraft(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 0))
		between := func(least, most float64) float64 { return math.Round(least + (most-least)*random.Float64()) }
		least := between(7, 35)
		most, altitude := least+between(3, least), between(-300, 4500)
		cruise, roll, up, down, climb := between(least, most), between(10, 70), between(6, 35), -between(5, 35), between(1, 8)
		autopilot := []*Autopilot{
			autopilotWith(common.MAV_AUTOPILOT_PX4, altitude, map[string]float64{
				"FW_AIRSPD_MIN": least, "FW_AIRSPD_MAX": most, "FW_AIRSPD_TRIM": cruise, "FW_R_LIM": roll, "FW_P_LIM_MAX": up, "FW_P_LIM_MIN": down,
				"FW_T_CLMB_MAX": climb, "FW_T_SINK_MAX": 5, "FW_T_SINK_MIN": 2, "FW_AIRSPD_STALL": min(7, least-1), "FW_R_TC": 0.4, "WEIGHT_GROSS": -1,
			}),
			autopilotWith(common.MAV_AUTOPILOT_ARDUPILOTMEGA, altitude, map[string]float64{
				"AIRSPEED_MIN": least, "AIRSPEED_MAX": most, "AIRSPEED_CRUISE": cruise, "ROLL_LIMIT_DEG": roll, "PTCH_LIM_MAX_DEG": up, "PTCH_LIM_MIN_DEG": down,
				"TECS_CLMB_MAX": climb, "TECS_SINK_MAX": 5, "AIRSPEED_STALL": 0, "WP_LOITER_RAD": -90,
			}),
			autopilotWith(common.MAV_AUTOPILOT_ARDUPILOTMEGA, altitude, map[string]float64{
				"ARSPD_FBW_MIN": least, "ARSPD_FBW_MAX": most, "TRIM_ARSPD_CM": 100 * cruise, "LIM_ROLL_CD": 100 * roll, "LIM_PITCH_MAX": 100 * up, "LIM_PITCH_MIN": 100 * down,
			}),
		}[seed%3]
		own := [][]string{nil, {"limits.roll.max: 0.9"}, {"limits: {airspeed: {min: 5, max: 90}, pitch: {min: -0.7, max: 0.7}}"}, {"airframe: {mass: 9, span: 3}\ncruise: 150"}}[seed%4]
		node, config, text := draftAndLoad(t, autopilot, own...)
		for _, height := range []float64{-300, 0, 600} {
			flying := bridge.NewBridge(config)
			flying.Settings = autopilot.Settings
			flying.ObserveAirspeed(0, cruise, altitude+height, 0.5)
			for _, check := range flying.Checks(planned(node)) {
				if check.Fault != nil {
					t.Fatalf("%g m higher: %v, with\n%s", height, check.Fault, text)
				}
			}
		}
		if slowest := node.Guidance.Planner.Limits.Airspeed.Value.Min; altitude > 0 && slowest*math.Sqrt(math.Cos(node.Bank())) < least {
			t.Fatalf("%g m/s is too slow for a turn, with\n%s", slowest, text)
		}
	}
}

func mapper() *Autopilot {
	return autopilotWith(common.MAV_AUTOPILOT_PX4, 0, map[string]float64{
		"FW_AIRSPD_MIN": 17, "FW_AIRSPD_MAX": 27, "FW_AIRSPD_TRIM": 21, "FW_AIRSPD_STALL": 7, "FW_R_LIM": 30, "FW_P_LIM_MAX": 20, "FW_P_LIM_MIN": -15,
		"FW_T_CLMB_MAX": 5, "FW_R_TC": 0.6,
	})
}

func TestTheUsersValuesAreKeptUnlessTooWide(t *testing.T) {
	node, link, text := draftAndLoad(t, mapper(),
		"airframe: {climb_rate: 2.5, max_speed: 30}\nlimits.roll.max: 0.7\nterrain: {file: 'my #1.tif', band: [50, 120.5]}",
		"/**/pimppi_node:\n  ros__parameters: {model.lag.roll: 0.2}", "/**/pimppi_bridge:\n  ros__parameters: {adsb.radius: 99}")
	planner := node.Guidance.Planner
	if node.Airframe.ClimbRate != 2.5 || planner.Model.Lag.Roll != 0.2 || link.TrafficRadius != 99 || node.Guidance.Cruise != 21 ||
		planner.Limits.Roll.Value.Min != -0.523 || planner.Limits.Airspeed.Value.Max != 26.6 || !filepath.IsAbs(node.Terrain.File) || link.Allow != bridge.DefaultConfig().Allow {
		t.Error(text)
	}
	for _, want := range []string{"Narrowed from your 0.7. All that FW_R_LIM allows", "own.yaml:1", "[50.0, 120.5]", "A guess from FW_AIRSPD_MIN", "follow_air: true"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestAHeavierAircraftFliesFaster(t *testing.T) {
	loaded := mapper()
	loaded.Parameters["WEIGHT_BASE"], loaded.Parameters["WEIGHT_GROSS"] = 10, 12.1
	if node, _, text := draftAndLoad(t, loaded); node.Airframe.Mass != 12.1 || node.Guidance.Planner.Limits.Airspeed.Value.Min < 1.1*17 {
		t.Error(text)
	}
}

func TestADataSheetOfAnotherAircraftIsRefused(t *testing.T) {
	node, link, err := LoadFiles([]string{testenv.File(t, "fast.yaml", "airframe: {stall_speed: 26, max_speed: 45}")})
	if err != nil {
		t.Fatal(err)
	}
	_, err = NewDraft(mapper(), node, link)
	testenv.WantError(t, err, "no file fits")
	_, _, err = LoadFiles([]string{testenv.File(t, "other.yaml", "other_node:\n  ros__parameters: {rate: 5}")})
	testenv.WantError(t, err, "no section applies")
}

func TestEngagesAtTheFirstTry(t *testing.T) {
	for _, kind := range []sitl.Firmware{sitl.PX4, sitl.ArduPlane} {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			socket, err := net.ListenPacket("udp", "127.0.0.1:0")
			if err != nil || socket.Close() != nil {
				t.Fatal(err)
			}
			ctx, stop := context.WithCancel(t.Context())
			ended := make(chan error, 2)
			aircraft, config := sitl.DefaultConfig(), bridge.DefaultConfig()
			aircraft.Firmware, aircraft.Endpoint, config.Endpoint = kind, "udpout://"+socket.LocalAddr().String(), "udpin://"+socket.LocalAddr().String()
			aircraft.Origin.Altitude = 4000 // There the default limits are under the autopilot's least airspeed.
			go func() { ended <- sitl.Run(ctx, aircraft) }()
			defer func() { stop(); <-ended }()
			autopilot, err := Survey(ctx, config)
			if err != nil || math.Abs(autopilot.Altitude-4100) > 50 {
				t.Fatal(autopilot, err)
			}
			node, _, text := draftAndLoad(t, autopilot)
			if byDefault, err := ExamineAutopilot(ctx, config, &onboard.Table.New().Settings); err != nil || Healthy(byDefault) {
				t.Fatalf("the defaults pass too: %v, %v", byDefault, err)
			}
			link, err := bridge.Open(config, bridge.Handlers{})
			if err != nil {
				t.Fatal(err)
			}
			go func() { ended <- link.Run(ctx) }()
			defer func() { stop(); <-ended }()
			setpoint := planned(node)
			setpoint.Command, setpoint.HoldClear = rollout.Command{Airspeed: node.Guidance.Cruise}, true
			// A person waits for the bridge to have heard the autopilot. The radius comes with its parameters.
			for heard := 0; !link.State().Engaged; time.Sleep(50 * time.Millisecond) {
				if err := link.SetSetpoint(setpoint); err != nil {
					t.Fatal(err)
				}
				if link.State().HoldRadius > 0 {
					heard++
				}
				if heard == 40 {
					err = link.Engage()
				}
				if err != nil || heard > 400 {
					t.Fatalf("%v, %s, with\n%s", err, link.State().Reason, text)
				}
			}
		})
	}
}
