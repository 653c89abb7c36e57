package bridge

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestWithNoAirspeedSensorEngagingIsRefused(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.autopilot.Pitot = sitl.PitotAbsent
		f.run(2 * time.Second)
		expectError(t, f.bridge.Engage(f.now), "airspeed sensor")
	})
}

func TestAVTOLIsFlownOnlyOnItsWings(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		config.VTOL = true
		f := newFlight(t, config)
		for _, state := range []common.MAV_VTOL_STATE{
			common.MAV_VTOL_STATE_UNDEFINED, common.MAV_VTOL_STATE_MC, common.MAV_VTOL_STATE_TRANSITION_TO_FW, common.MAV_VTOL_STATE_TRANSITION_TO_MC,
		} {
			f.autopilot.Transition = state
			f.run(time.Second)
			expectError(t, f.bridge.Engage(f.now), "flies on its wings")
		}
		f.autopilot.Transition = common.MAV_VTOL_STATE_FW
		f.run(time.Second)
		if err := f.bridge.Engage(f.now); err != nil {
			t.Fatal(err)
		}
		f.autopilot.Transition = common.MAV_VTOL_STATE_TRANSITION_TO_MC
		f.run(2 * time.Second)
		f.autopilot.Transition = common.MAV_VTOL_STATE_FW
		f.stays(f.hold, "transition")
		if config.Firmware == sitl.ArduPlane {
			f.set(map[string]float64{"Q_GUIDED_MODE": 1})
			f.expect(f.hold, "Q_GUIDED_MODE")
		}
	})
}

func TestArduPlanesRepeatsOfAReportAreNotNews(t *testing.T) {
	f := newFlight(t, arduPlane())
	place := rollout.Vector{North: 2000, Down: -300}
	report := common.MessageAdsbVehicle{IcaoAddress: 1, Heading: 9000, HorVelocity: 6000, Flags: 15}
	report.Lat, report.Lon, report.Altitude = f.autopilot.OnEarth(place)
	f.autopilot.Receive(1, 156, &report)
	heard := f.now
	f.run(5500 * millisecond)
	near(t, "east", f.traffic[0].Position.East, 60*(f.trafficAt-heard).Seconds(), 5)
}

func TestAPX4WithLittleFlashIsFlownWithoutOdometry(t *testing.T) {
	config := sitl.DefaultConfig()
	config.LittleFlash = true
	f := newFlight(t, config)
	f.run(6 * time.Second)
	f.engage()
	if fliesOn(func(*flight) {})(f); strings.Count(f.warnings, "no ODOMETRY") != 1 {
		t.Errorf("warned %q", f.warnings)
	}
}

func TestAStarvedLinkNamesItsCure(t *testing.T) {
	f := newFlight(t, sitl.DefaultConfig())
	if f.run(8 * time.Second); f.warnings != "" {
		t.Errorf("warned %q", f.warnings)
	}
	f.down.loss = 0.6
	if f.run(20 * time.Second); !strings.Contains(f.warnings, "MAV_n_RATE") {
		t.Errorf("warned %q", f.warnings)
	}
}

func TestArduPlanesPitchOffsetsAreTakenOut(t *testing.T) {
	f := newFlight(t, arduPlane())
	f.set(map[string]float64{"FLIGHT_OPTIONS": 256, "PTCH_TRIM_DEG": 4, "KFF_THR2PTCH": 5})
	f.engage()
	f.run(20 * time.Second)
	_, reported, _ := f.odometry.Attitude.Euler()
	last := f.targets[len(f.targets)-1]
	_, sent, _ := attitudeOf(last)
	near(t, "pitch flown", reported, sent+5*degree*float64(last.Thrust), 0.005)

	plain := newFlight(t, arduPlane())
	plain.set(nil)
	plain.engage()
	plain.run(20 * time.Second)
	near(t, "height", f.odometry.Position.Down, plain.odometry.Position.Down, 0.1)
}

func TestABankThatStallPreventionWouldCutIsRefused(t *testing.T) {
	f := newFlight(t, arduPlane())
	f.limits.Roll.Value, f.limits.Airspeed.Value.Min = projection.Symmetric(0.7), 11
	f.run(time.Second)
	expectError(t, f.bridge.Engage(f.now), "stall prevention allows 0.506 rad")

	f.bridge.Config.Allow.WideLimits, f.plan = true, steady(rollout.Command{Airspeed: 11, Roll: 0.7})
	f.engage()
	f.run(20 * time.Second)
	near(t, "roll", f.autopilot.Truth().State.Flown.Roll, 0.506, 0.03)

	f.limits.Airspeed.Value.Min = 12
	f.run(time.Second)
	f.bridge.Config.Allow.WideLimits = false
	f.run(time.Second)
	f.expect(f.control, "")
}

func TestAnAutopilotWhoseSignaturesAreOldIsAnsweredUntilItCatchesUp(t *testing.T) {
	t.Parallel()
	config, address := DefaultConfig(), freePort(t)
	config.Endpoint, config.SigningKeyFile = "udpin://"+address.String(), filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(config.SigningKeyFile, []byte("01"+strings.Repeat("0", 62)), 0o600); err != nil {
		t.Fatal(err)
	}
	link, _ := startLink(t, config)
	socket, err := net.DialUDP("udp4", nil, address)
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	px4, lastYear, datagram := wire.NewCodec(wire.NewKey([32]byte{1})), time.Now().AddDate(-1, 0, 0), make([]byte, 2048)
	eventually(t, "the connection", func() bool {
		_, _ = socket.Write(px4.Encode(1, 1, &common.MessageHeartbeat{Autopilot: common.MAV_AUTOPILOT_PX4}, lastYear))
		_ = socket.SetReadDeadline(time.Now().Add(50 * millisecond))
		length, _ := socket.Read(datagram)
		px4.Decode(datagram[:length], true, lastYear)
		return link.State().Connected
	})
	if link.State().DroppedTelemetry == 0 {
		t.Error("the old frames were taken")
	}
}

func TestTheShippedSettingsNameTheWatchdogForEachVersion(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "config", "autopilots", "arduplane.param"))
	for _, name := range []string{"SYSID_MYGCS", "MAV_GCS_SYSID"} {
		settings, _ := firmware.All[common.MAV_AUTOPILOT_ARDUPILOTMEGA].Interpret(map[string]float64{name: watchdogID})
		if !strings.Contains(string(text), fmt.Sprintf("\n%s,%d\n", name, DefaultConfig().WatchdogID)) || settings.Watched.Value != watchdogID {
			t.Errorf("%s is not set, or is read as %+v (%v)", name, settings.Watched, err)
		}
	}
}
