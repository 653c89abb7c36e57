//go:build jsbsim

package sim

import (
	"os"
	"testing"
	"time"
)

func TestJSBSimsCessnaTurnsBackFromADeadEnd(t *testing.T) {
	python := os.Getenv("PIMPPI_JSBSIM")
	if python == "" {
		t.Fatal(`run this through "make test-jsbsim"`)
	}
	scene := must(Benchmark{Task: DeadEndTask, Count: 1, Duration: 2 * time.Minute}.Scenarios(example(t, "jsbsim/c172p")))[0]
	if err := scene.FlyProgram(`"$PIMPPI_JSBSIM" ../../scripts/jsbsim_plant.py c172p`); err != nil {
		t.Fatal(err)
	}
	_, result := flyWhole(t, scene)
	if !result.LimitsKept || result.Stalled() || result.WayOut.Flown == 0 || result.Handling.RollError > 0.1 {
		t.Errorf("%+v, %+v, %+v", result.Verdict, result.Handling, result.WayOut)
	}
}
