package plant

import (
	"math"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var (
	cruise = rollout.Command{Airspeed: 16}
	steady rollout.Command
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g ± %g", what, got, want, tolerance)
	}
}

func TestACircleClosesAndDriftsWithTheWind(t *testing.T) {
	turn := rollout.Command{Airspeed: 12, Roll: 0.25}
	start, air := rollout.State{Flown: turn}, rollout.Vector{East: 3}
	period := 2 * math.Pi * turn.Airspeed / (rollout.Gravity * math.Tan(turn.Roll))
	for name, test := range map[string]struct {
		plant     Plant
		tolerance float64
	}{
		"kinematic": {NewKinematic(start, NewWind(air, 0, 0)), 1e-3},
		"aircraft":  {NewAircraft(SmallUAV(), loops.DefaultGains(), start, NewWind(air, 0, 0)), 0.5},
	} {
		half := time.Duration(period / 2 * float64(time.Second))
		test.plant.Step(half, turn, steady)
		near(t, name+": diameter", test.plant.State().Position.East-air.East*period/2, 114.974, test.tolerance)
		test.plant.Step(half, turn, steady)
		near(t, name+": gap", test.plant.State().Position.Sub(air.Scale(period)).Norm(), 0, test.tolerance)
		near(t, name+": ground speed east", test.plant.Velocity().East, air.East, test.tolerance)
	}
}

func TestKinematicRampsWithinAStep(t *testing.T) {
	plant := NewKinematic(rollout.State{Flown: cruise}, Wind{})
	plant.Step(time.Second, cruise, rollout.Command{Airspeed: 2})
	near(t, "distance", plant.State().Position.North, 17, 1e-9)
	near(t, "airspeed", plant.State().Flown.Airspeed, 18, 1e-9)
}

func TestAircraftHoldsTheCornersOfTheEnvelope(t *testing.T) {
	for _, mass := range []float64{1.2, 1.5, 1.8} {
		for _, command := range []rollout.Command{
			{Airspeed: 12, Roll: 0.25, Pitch: 0.2}, {Airspeed: 12, Pitch: -0.17},
			{Airspeed: 20, Roll: -0.25, Pitch: 0.2}, {Airspeed: 20, Pitch: -0.2},
		} {
			airframe := SmallUAV()
			airframe.Mass = mass
			plant := NewAircraft(airframe, loops.DefaultGains(), rollout.State{Flown: cruise}, Wind{})
			plant.Step(40*time.Second, command, steady)
			flown := plant.State().Flown
			near(t, "airspeed", flown.Airspeed, command.Airspeed, 0.05)
			near(t, "roll", flown.Roll, command.Roll, 1e-6)
			near(t, "pitch", flown.Pitch, command.Pitch, 1e-3)
		}
	}
}

// The planner's model of the aircraft rests on these figures, and docs/bridge.md quotes them.
func TestAircraftStepResponse(t *testing.T) {
	for _, test := range []struct {
		name    string
		step    rollout.Command
		seconds float64
	}{
		{"airspeed", rollout.Command{Airspeed: 2}, 0.7},
		{"roll", rollout.Command{Roll: 0.2}, 0.31},
		{"pitch", rollout.Command{Pitch: 0.1}, 0.38},
	} {
		plant := NewAircraft(SmallUAV(), loops.DefaultGains(), rollout.State{Flown: cruise}, Wind{})
		var rise, peak float64
		for i := 1; i <= 1000; i++ {
			plant.Step(10*time.Millisecond, loops.Ramp(cruise, test.step, 1), steady)
			moved, step := loops.Ramp(plant.State().Flown, cruise, -1), rollout.Vector{North: test.step.Airspeed, East: test.step.Roll, Down: test.step.Pitch}
			share := step.Dot(rollout.Vector{North: moved.Airspeed, East: moved.Roll, Down: moved.Pitch}) / step.Dot(step)
			if peak = max(peak, share); rise == 0 && share >= 1-1/math.E {
				rise = float64(i) / 100
			}
		}
		t.Logf("%s: 63 %% after %.2f s, overshoot %.0f %%", test.name, rise, 100*(peak-1))
		near(t, test.name+": time to 63 %", rise, test.seconds, 0.05)
		near(t, test.name+": peak", peak, 1, 0.2)
	}
}

func TestClimbRangeIsWhatTheBodyFlies(t *testing.T) {
	for _, airspeed := range []float64{12, 16, 20} {
		airframe := SmallUAV()
		airframe.ThrustLag, airframe.Delay = 0, 0
		least, most := airframe.ClimbRange(airspeed)
		t.Logf("at %g m/s: %.2f to %.2f", airspeed, least, most)
		for thrust, want := range []float64{least, most} {
			body := NewBody(airframe, rollout.State{Flown: rollout.Command{Airspeed: airspeed}}, Wind{})
			body.Step(2*bodyStep, loops.Demand{Pitch: body.Measured().Pitch, Thrust: float64(thrust)})
			near(t, "acceleration in g", (body.State().Flown.Airspeed-airspeed)/bodyStep.Seconds()/rollout.Gravity, want, 0.01)
		}
	}
}

func TestBodyWaitsOutItsDelay(t *testing.T) {
	body := NewBody(SmallUAV(), rollout.State{Flown: cruise}, Wind{})
	body.Step(SmallUAV().Delay, loops.Demand{Roll: 0.3})
	near(t, "roll within the delay", body.State().Flown.Roll, 0, 0)
	body.Step(SmallUAV().RollLag, loops.Demand{Roll: 0.3})
	near(t, "roll one lag later", body.State().Flown.Roll, 0.3*(1-1/math.E), 1e-9)
}

func TestBodyStallsWithItsNoseUpAndNoThrust(t *testing.T) {
	body := NewBody(SmallUAV(), rollout.State{Flown: cruise}, Wind{})
	body.Step(15*time.Second, loops.Demand{Pitch: 0.3})
	if measured := body.Measured(); !(measured.Pitch-measured.Flown.Pitch > 0.4 && body.Velocity().Down > 3) {
		t.Errorf("still flying: %+v, sinking at %.1f m/s", measured, body.Velocity().Down)
	}
}

func TestGustsHaveTheirRMSAndFollowTheSeed(t *testing.T) {
	mean := rollout.Vector{North: 4}
	wind, sum := NewWind(mean, 1.5, 7), 0.0
	const samples = 10000
	for i := range samples {
		gust := wind.At(time.Duration(i) * 370 * time.Millisecond).Sub(mean)
		sum += gust.Dot(gust)
	}
	near(t, "RMS", math.Sqrt(sum/samples), 1.5, 0.05)
	if at := wind.At(time.Minute); at != NewWind(mean, 1.5, 7).At(time.Minute) || at == NewWind(mean, 1.5, 8).At(time.Minute) {
		t.Error("the seed, and only the seed, must decide the gusts")
	}
}
