package sim

import (
	"math"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func stressFlights(t *testing.T, benchmark Benchmark) []*Scenario {
	t.Helper()
	scenarios, err := benchmark.stressScenarios(func(values *onboard.Values) error { return values.Assign("samples=256", "the test") })
	if err != nil {
		t.Fatal(err)
	}
	return scenarios
}

func TestFlightsInWindAndTrafficAreCleanAndInsideTheBounds(t *testing.T) {
	for _, benchmark := range []Benchmark{{Task: WindTask, Count: 4, Duration: 80 * time.Second}, {Task: TrafficTask, Count: 3, Duration: 40 * time.Second}} {
		summary, err := Campaign(t.Context(), benchmark.Task, stressFlights(t, benchmark), func() {})
		if err != nil {
			t.Fatal(err)
		}
		if summary.Clean != benchmark.Count || *summary.Clearance < 3 {
			t.Errorf("%s: %d of %d clean, with %.1f m of clearance", benchmark.Task, summary.Clean, benchmark.Count, *summary.Clearance)
		}
		for channel, orders := range summary.Residuals {
			for order, residual := range orders {
				if !(residual.Max <= 1e-9) {
					t.Errorf("%s: the %s %s is %g past its bound", benchmark.Task, channel, order, residual.Max)
				}
			}
		}
	}
}

func TestEveryEncounterWouldHitAnAircraftThatFlewStraightOn(t *testing.T) {
	for _, scenario := range stressFlights(t, Benchmark{Task: TrafficTask}) {
		intruder, nearest := scenario.Obstacles[0], math.Inf(1)
		for seconds := 0.0; seconds < scenario.Duration.Seconds(); seconds += 0.05 {
			nearest = min(nearest, intruder.After(seconds).Clearance(rollout.Vector{North: scenario.Start.Flown.Airspeed * seconds}))
		}
		if start := intruder.Clearance(scenario.Start.Position); nearest > -3 || start < 20 {
			t.Errorf("%s starts %.0f m off, and passes at %.1f m", scenario.Name, start, nearest)
		}
	}
}
