package bridge

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// docs/bridge.md quotes what this test logs.
func TestTracking(t *testing.T) {
	wave := func(seconds, amplitude, hertz float64) (value, rate float64) {
		sin, cos := math.Sincos(2 * math.Pi * hertz * seconds)
		return amplitude * sin, amplitude * 2 * math.Pi * hertz * cos
	}
	for _, test := range []struct{ mass, drag, wind, gust, airspeedError float64 }{
		{1, 1, 0, 0, 0.2}, {1.3, 1.3, 0, 0, 0.6}, {0.8, 0.8, 0, 0, 0.6}, {1, 1, 5, 1, 0.6},
	} {
		t.Run(fmt.Sprintf("%+v", test), func(t *testing.T) {
			config := sitl.DefaultConfig()
			config.Airframe.Mass *= test.mass
			config.Airframe.ParasiteDrag *= test.drag
			config.Wind.East, config.Gust = test.wind, test.gust
			f := newFlight(t, config)
			f.plan = func(seconds float64) (command, rates rollout.Command) {
				command.Airspeed, rates.Airspeed = wave(seconds, 3, 0.05)
				command.Roll, rates.Roll = wave(seconds, 0.25, 0.1)
				command.Pitch, rates.Pitch = wave(seconds, 0.15, 0.075)
				command.Airspeed += 16
				return command, rates
			}
			f.engage()
			f.run(5 * time.Second)
			const samples = 1200
			var airspeed, roll, pitch float64
			for range samples {
				f.run(100 * time.Millisecond)
				wanted, _ := f.plan(f.now.Seconds())
				flown := f.autopilot.Truth().State.Flown
				airspeed = math.Hypot(airspeed, (flown.Airspeed-wanted.Airspeed)/math.Sqrt(samples))
				roll = math.Hypot(roll, (flown.Roll-wanted.Roll)/math.Sqrt(samples))
				pitch = math.Hypot(pitch, (flown.Pitch-wanted.Pitch)/math.Sqrt(samples))
			}
			t.Logf("RMS errors: %.2f m/s, roll %.3f rad, pitch %.3f rad", airspeed, roll, pitch)
			near(t, "airspeed error", airspeed, 0, test.airspeedError)
			near(t, "roll error", roll, 0, 0.04)
			near(t, "pitch error", pitch, 0, 0.03)
			f.expect(sitl.Offboard, "")
		})
	}
}

func TestLevelFlightKeepsItsHeightAtAnySpeed(t *testing.T) {
	for _, airspeed := range []float64{12, 20} {
		f := newFlight(t, sitl.DefaultConfig())
		f.plan = func(float64) (command, rates rollout.Command) {
			return rollout.Command{Airspeed: airspeed, Roll: -0.25}, rates
		}
		f.engage()
		f.run(time.Minute)
		near(t, "down", f.autopilot.Truth().State.Position.Down, -100, 1.5)
		near(t, "true airspeed", f.autopilot.Truth().State.Flown.Airspeed, airspeed, 0.15)
	}
}

func TestEngagingInABankedClimbingTurnMakesNoJump(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.plan = steady(rollout.Command{Airspeed: 16, Roll: 0.25, Pitch: 0.2})
		f.engage()
		f.run(6 * time.Second)
		// The autopilot's own circle starts with a hard turn.
		_ = f.bridge.Release(f.now)
		f.run(200 * time.Millisecond)
		f.autopilot.Climb(60)
		f.run(1500 * time.Millisecond)
		f.targets = nil
		f.plan = steady(rollout.Command{Airspeed: 18, Roll: -0.25, Pitch: -0.1})
		if err := f.bridge.Engage(f.now); err != nil {
			t.Fatal(err)
		}
		var before sitl.Truth
		for !f.state().Engaged {
			before, f.targets = f.autopilot.Truth(), f.targets[max(len(f.targets)-1, 0):]
			f.run(sitl.Period)
		}
		if flown := before.State.Flown; math.Abs(flown.Roll) <= f.limits.Roll.Value.Max || flown.Pitch < 0.1 {
			t.Fatalf("not a climbing turn, banked beyond the limit: %+v", flown)
		}
		f.run(3 * time.Second)
		roll, _, _ := attitudeOf(f.targets[0])
		near(t, "first roll", roll, before.State.Flown.Roll, 0.02)
		near(t, "first thrust", float64(f.targets[0].Thrust), before.Thrust, 0.1)
		for i := 1; i < len(f.targets); i++ {
			lastRoll, lastPitch, _ := attitudeOf(f.targets[i-1])
			roll, pitch, _ := attitudeOf(f.targets[i])
			near(t, "step in roll", roll, lastRoll, 0.25*TickPeriod.Seconds()+1e-5)
			near(t, "step in pitch", pitch, lastPitch, 0.02)
		}
	})
}

func TestTheLoopsLearnTheAirframe(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		for _, thrust := range []float64{9, 24} {
			config.Airframe.MaxThrust = thrust
			f := newFlight(t, config)
			f.plan = func(seconds float64) (command, rates rollout.Command) {
				return rollout.Command{Airspeed: 16, Roll: 0.25, Pitch: 0.12 * math.Sin(seconds/2)}, rates
			}
			f.engage()
			f.run(90 * time.Second)
			weight := config.Airframe.Mass * rollout.Gravity / thrust
			_ = f.bridge.Release(f.now)
			near(t, "weight over thrust", f.bridge.Gains().WeightOverThrust, weight, 0.2*weight)
			near(t, "turn gain", f.air.TurnGain, map[sitl.Firmware]float64{sitl.PX4: 1, sitl.ArduPlane: 0.73}[config.Firmware], 0.04)
		}
	})
}

func TestAClimbBeyondTheMotorDoesNotStall(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		config.Airframe.MaxThrust = 4.5
		f := newFlight(t, config)
		f.limits.Pitch.Value.Max, f.plan = 0.33, steady(rollout.Command{Airspeed: 14, Pitch: 0.33})
		f.engage()
		for range 400 {
			f.run(100 * time.Millisecond)
			if airspeed := f.autopilot.Truth().State.Flown.Airspeed; airspeed < 9 {
				t.Fatalf("%.1f m/s at %v", airspeed, f.now)
			}
		}
		f.expect(f.control, "")
	})
}

func TestLoweredRatesAreAskedForAgain(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.engage()
		kind := firmware.All[common.MAV_AUTOPILOT_PX4]
		if config.Firmware == sitl.ArduPlane {
			kind = firmware.All[common.MAV_AUTOPILOT_ARDUPILOTMEGA]
		}
		for _, wanted := range kind.Streams {
			f.autopilot.Receive(255, 190, &common.MessageCommandLong{
				Command: common.MAV_CMD_SET_MESSAGE_INTERVAL, Param1: float32(wanted.Message.GetID()), Param2: 250_000,
			})
		}
		f.run(4 * time.Second)
		before := f.published
		f.run(2 * time.Second)
		if hertz := (f.published - before) / 2; hertz < 24 {
			t.Errorf("odometry at %d Hz", hertz)
		}
		f.expect(f.control, "")
	})
}

// The files are loaded over stock settings, as a user would.
func TestTheShippedSettingsAreEnough(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		config.Stock = true
		f := newFlight(t, config)
		refusal := f.bridge.Engage(f.now)
		name := map[sitl.Firmware]string{sitl.PX4: "px4.params", sitl.ArduPlane: "arduplane.param"}[config.Firmware]
		text, err := os.ReadFile(filepath.Join(testenv.Root(t), "config", "autopilots", name))
		if err != nil || refusal == nil || !strings.Contains(refusal.Error(), "failsafe would not help") {
			t.Fatalf("%v; on stock settings: %v", err, refusal)
		}
		for _, setting := range regexp.MustCompile(`(?m)^(?:1\t1\t)?([A-Z_]+)[\t,]([0-9.]+)`).FindAllStringSubmatch(string(text), -1) {
			// No version has both names.
			name := strings.Replace(setting[1], "MAV_GCS_SYSID", "SYSID_MYGCS", 1)
			if value, _ := strconv.ParseFloat(setting[2], 64); !f.autopilot.SetParameter(name, value) {
				t.Errorf("no parameter %s", setting[1])
			}
		}
		f.run(8 * time.Second)
		f.engage()
	})
}
