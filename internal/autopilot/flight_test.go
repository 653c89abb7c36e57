package autopilot

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// flight joins a bridge to the simulated autopilot, in simulated time.
type flight struct {
	t      *testing.T
	bridge *Bridge
	px4    *sitl.Autopilot
	now    time.Duration
	// plan gives the setpoint while engaged. Otherwise the node echoes what is measured.
	plan     func(seconds float64) (command, rates rollout.Command)
	nodeDead bool
}

func newFlight(t *testing.T, config sitl.Config) *flight {
	f := &flight{t: t, bridge: NewBridge(DefaultConfig()), px4: sitl.New(config)}
	f.plan = func(float64) (command, rates rollout.Command) { return rollout.Command{Airspeed: 16}, rates }
	f.run(3 * time.Second)
	return f
}

func (f *flight) run(duration time.Duration) {
	for end := f.now + duration; f.now < end; f.now += sitl.Period {
		for _, m := range f.px4.Step() {
			f.bridge.Receive(f.now, 1, 1, m)
		}
		if f.now%(200*time.Millisecond) == 0 && !f.nodeDead {
			setpoint := Setpoint{Command: f.bridge.telemetry.measured().Flown, Limits: paperLimits()}
			if f.bridge.State(f.now).Engaged {
				setpoint.Command, setpoint.Rates = f.plan(f.now.Seconds())
			}
			_ = f.bridge.SetSetpoint(f.now, setpoint)
		}
		if f.now%TickPeriod == 0 {
			f.bridge.Tick(f.now)
		}
		for _, m := range f.bridge.Drain().Messages {
			f.px4.Receive(1, ownComponent, m)
		}
	}
}

func (f *flight) engage() {
	f.t.Helper()
	if err := f.bridge.Engage(f.now); err != nil {
		f.t.Fatal(err)
	}
	f.run(1300 * time.Millisecond)
	f.expect(sitl.Offboard, "")
}

func (f *flight) expect(mode sitl.Mode, reason string) {
	f.t.Helper()
	truth, state := f.px4.Truth(), f.bridge.State(f.now)
	if truth.Mode != mode || truth.BadTargets > 0 || state.Engaged != (reason == "") || !strings.Contains(state.Reason, reason) {
		f.t.Fatalf("at %v: %+v and %+v, want mode %#x because %q", f.now, truth, state, mode, reason)
	}
}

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
				flown := f.px4.Truth().State.Flown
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
		near(t, "down", f.px4.Truth().State.Position.Down, -100, 1.5)
		near(t, "true airspeed", f.px4.Truth().State.Flown.Airspeed, airspeed, 0.15)
	}
}

func TestEveryWayOutIsFinal(t *testing.T) {
	for reason, test := range map[string]struct {
		act    func(*flight)
		within time.Duration
		mode   sitl.Mode
	}{
		"released":    {func(f *flight) { _ = f.bridge.Release(f.now) }, 50 * time.Millisecond, sitl.Hold},
		"no setpoint": {func(f *flight) { f.nodeDead = true }, 550 * time.Millisecond, sitl.Hold},
		"to POSITION": {func(f *flight) { f.px4.SwitchMode(sitl.Position) }, 120 * time.Millisecond, sitl.Position},
		"not asked": {func(f *flight) { f.bridge = NewBridge(DefaultConfig()) }, // a restart
			1200 * time.Millisecond, sitl.Position},
	} {
		t.Run(reason, func(t *testing.T) {
			f := newFlight(t, sitl.DefaultConfig())
			f.engage()
			f.run(2 * time.Second)
			test.act(f)
			f.run(test.within)
			f.expect(test.mode, reason)
			f.nodeDead = false
			f.run(20 * time.Second)
			f.expect(test.mode, reason)
			f.engage()
		})
	}
}

func TestAnEstimatorResetIsPassedOn(t *testing.T) {
	f := newFlight(t, sitl.DefaultConfig())
	f.engage()
	before := f.bridge.telemetry.odometry
	f.px4.ResetEstimator(rollout.Vector{Down: 30})
	f.run(2 * time.Second)
	after := f.bridge.telemetry.odometry
	near(t, "resets", float64(after.Resets-before.Resets), 1, 0)
	near(t, "jump", after.Position.Down-before.Position.Down, 30, 1)
	near(t, "true down", f.px4.Truth().State.Position.Down, -100, 1)
	f.expect(sitl.Offboard, "")
}
