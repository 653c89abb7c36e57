//go:build jsbsim

package sim

import (
	"os"
	"testing"
	"time"
)

func asCessna(t *testing.T, scene *Scenario) *Scenario {
	t.Helper()
	if os.Getenv("PIMPPI_JSBSIM") == "" {
		t.Fatal(`run this through "make test-jsbsim"`)
	}
	if err := scene.FlyProgram(`"$PIMPPI_JSBSIM" ../../scripts/jsbsim_plant.py c172p`); err != nil {
		t.Fatal(err)
	}
	return scene
}

func TestJSBSimsCessnaTurnsBackFromADeadEnd(t *testing.T) {
	scene := must(Benchmark{Task: DeadEndTask, Count: 1, Duration: 2 * time.Minute}.Scenarios(example(t, "jsbsim/c172p")))[0]
	_, result := flyWhole(t, asCessna(t, scene))
	if !result.LimitsKept || result.Stalled() || result.WayOut.Flown == 0 || result.Handling.RollError > 0.1 {
		t.Errorf("%+v, %+v, %+v", result.Verdict, result.Handling, result.WayOut)
	}
}

// Its throttle answers far more weakly than the loops first guess, so the airspeed sags as it pulls up.
func TestJSBSimsCessnaPullsUpInItsSteepestTurnWithLiftToSpare(t *testing.T) {
	scene := must(Parse("s", "start: {down: -200}\ngoal: {north: 900, east: 0}", example(t, "jsbsim/c172p")))
	if handling := porpoise(t, asCessna(t, scene), 35*time.Second); handling.Stalled > 0 || *handling.StallMargin < 1.1 {
		t.Errorf("it stalls for %.1f s, and flies at %.2f times its stall speed", handling.Stalled, *handling.StallMargin)
	}
}
