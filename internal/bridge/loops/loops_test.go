package loops

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestStartingMakesNoBump(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		angle := rapid.Float64Range(-1, 1)
		measured := Measured{
			Flown: rollout.Command{Airspeed: rapid.Float64Range(0, 60).Draw(t, "airspeed"), Roll: angle.Draw(t, "roll"), Pitch: angle.Draw(t, "path")},
			Pitch: angle.Draw(t, "pitch"), Thrust: rapid.Float64Range(0, 1).Draw(t, "thrust"),
		}
		loops := Start(DefaultGains(), measured)
		demand := loops.Step(20*time.Millisecond, measured.Flown, rollout.Command{}, measured)
		if bump := math.Abs(demand.Roll-measured.Flown.Roll) + math.Abs(demand.Pitch-measured.Pitch) + math.Abs(demand.Thrust-measured.Thrust); !(bump < 1e-12) {
			t.Fatalf("%+v gave %+v", measured, demand)
		}
	})
}

func TestThrustDoesNotWindUpAgainstItsStops(t *testing.T) {
	level := Measured{Flown: rollout.Command{Airspeed: 16}, Thrust: 0.4}
	for stop, airspeed := range []float64{24, 10} {
		loops, stuck := Start(DefaultGains(), level), level
		stuck.Flown.Airspeed = airspeed
		for range 600 {
			if thrust := loops.Step(100*time.Millisecond, level.Flown, rollout.Command{}, stuck).Thrust; thrust != float64(stop) {
				t.Fatalf("thrust %g at %g m/s", thrust, airspeed)
			}
		}
		if thrust := loops.Step(0, level.Flown, rollout.Command{}, level).Thrust; math.Abs(thrust-level.Thrust) > 1e-12 {
			t.Errorf("thrust %g after a minute at %g m/s", thrust, airspeed)
		}
	}
}
