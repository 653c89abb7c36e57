package sim

import (
	"math"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// porpoise flies the worst that the limits allow, with no planner: the least airspeed and the steepest bank,
// while the flight path swings between its bounds as fast as it may.
func porpoise(t *testing.T, scene *Scenario, duration time.Duration) *Handling {
	t.Helper()
	const period, swing, reversal = 100 * time.Millisecond, 16.0, 70.0 // the last two in s
	limits := scene.inWind().Planner.Limits
	scene.Start.Flown.Airspeed = limits.Airspeed.Value.Min
	aircraft, err := scene.launch(t.Context())
	defer aircraft.close()
	if err != nil {
		t.Fatal(err)
	}
	for now := time.Duration(0); now < duration; now += period {
		square := func(seconds float64) float64 { return math.Copysign(1, math.Sin(2*math.Pi*now.Seconds()/seconds)) }
		command := rollout.Command{
			Airspeed: limits.Airspeed.Value.Min, Roll: limits.Roll.Value.Clamp(square(reversal)), Pitch: limits.Pitch.Value.Clamp(square(swing)),
		}
		if err := aircraft.fly(t.Context(), period, &guidance.Setpoint{Command: command, Limits: limits}); err != nil {
			t.Fatal(err)
		}
	}
	return aircraft.handling
}

func TestTheWorstCommandsWithinTheLimitsStallNoAircraftInGusts(t *testing.T) {
	for _, name := range []string{"foam", "mapper", "fast"} {
		scene := must(Parse("s", "start: {down: -200}\ngoal: {north: 900, east: 0}", example(t, name)))
		wind := 0.3 * scene.limits().Airspeed.Value.Max
		scene.Wind.East, scene.Gust = wind, gustShare*wind
		scene.Airframe.Mass *= 1 + massError
		if handling := porpoise(t, scene, 140*time.Second); handling.Stalled > 0 || *handling.StallMargin < 1.1 {
			t.Errorf("%s stalls for %.1f s, and flies at %.2f times its stall speed", name, handling.Stalled, *handling.StallMargin)
		}
	}
}
