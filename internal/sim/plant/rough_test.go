package plant

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func flat(_, _ float64) float64 { return 0 }

func correlation(series []float64, lag int) float64 {
	return stat.Correlation(series[lag:], series[:len(series)-lag], nil)
}

// At 100 ft, MIL-F-8785C has scales of 505 ft and 100 ft, and level gusts 1.72 times the vertical ones.
// One scale apart, Dryden's correlation is 1/e along the wind, and half of that across it and vertically.
func TestTurbulenceIsDrydens(t *testing.T) {
	const speed, period = 101 * foot, 100 * time.Millisecond
	wind := NewWind(rollout.Vector{East: 5}, 0, 0).Roughen(Roughness{Turbulence: 1.5}, flat, 1)
	var along, across, down []float64
	for i := range 100_000 {
		air := wind.Meet(time.Duration(i)*period, rollout.Vector{Down: -100 * foot}, speed)
		along, across, down = append(along, air.East), append(across, air.North), append(down, air.Down)
	}
	near(t, "the mean wind", stat.Mean(along, nil), 5, 0.25)
	near(t, "the vertical RMS", stat.StdDev(down, nil), 1.5, 0.05)
	near(t, "the RMS along the wind", stat.StdDev(along, nil), 1.5*1.72, 0.15)
	near(t, "the RMS across it", stat.StdDev(across, nil), 1.5*1.72, 0.15)
	near(t, "the correlation along it", correlation(along, 50), 1/math.E, 0.05)
	near(t, "the correlation across it", correlation(across, 50), 0.5/math.E, 0.05)
	near(t, "the vertical correlation", correlation(down, 10), 0.5/math.E, 0.03)
}

func TestTheWindGrowsWithHeightAndFollowsTheGround(t *testing.T) {
	ridge := func(north, _ float64) float64 { return 500 - 0.75*math.Abs(north) }
	meet := func(roughness Roughness, north, height float64) rollout.Vector {
		return NewWind(rollout.Vector{North: 10}, 0, 0).Roughen(roughness, ridge, 0).Meet(0, rollout.Vector{North: north, Down: -ridge(north, 0) - height}, 20)
	}
	near(t, "the wind at its stated height", meet(Roughness{Shear: 0.5}, 200, WindHeight).North, 10, 1e-9)
	near(t, "the wind at a quarter of that", meet(Roughness{Shear: 0.5}, 200, WindHeight/4).North, 5, 1e-9)
	near(t, "the updraught on the windward slope", -meet(Roughness{Slope: 1}, -200, 0).Down, 6, 1e-9)
	near(t, "the downdraught in the lee", meet(Roughness{Slope: 0.5}, 200, 0).Down, 3, 1e-9)
	near(t, "the draught high above", meet(Roughness{Slope: 1}, 5000, 1500).Down, 0, 0.05)
	unknown := NewWind(rollout.Vector{North: 10}, 0, 0).Roughen(Roughness{Slope: 1}, func(_, _ float64) float64 { return math.NaN() }, 0)
	near(t, "the draught over unknown ground", unknown.Meet(0, rollout.Vector{Down: -50}, 20).Down, 0, 0)
}

func TestTheEstimateIsNoisyAndDriftsSlowly(t *testing.T) {
	estimator := NewEstimator(Errors{Drift: 3, Airspeed: 0.5}, 1)
	var north, airspeed []float64
	for i := range 40_000 {
		odometry, air := guidance.Odometry{}, guidance.AirData{Airspeed: 20}
		estimator.Spoil(time.Duration(i)*2*time.Second, &odometry, &air)
		north, airspeed = append(north, odometry.Position.North), append(airspeed, air.Airspeed)
	}
	near(t, "the drift", stat.StdDev(north, nil), 3, 0.25)
	near(t, "what is left of it after a minute", correlation(north, 30), 1/math.E, 0.08)
	near(t, "the airspeed's noise", stat.StdDev(airspeed, nil), 0.5, 0.02)
	near(t, "what is left of that after 2 s", correlation(airspeed, 1), 0, 0.05)
}
