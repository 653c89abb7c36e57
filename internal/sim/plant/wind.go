package plant

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	wavesPerAxis = 10
	slowestGust  = 0.02 // Hz
	fastestGust  = 0.5  // Hz
)

// Wind is a steady wind plus gusts, and perhaps rough air. The gusts are a function of time alone, so the step size
// does not change them. The zero value is calm.
type Wind struct {
	steady rollout.Vector
	waves  []wave
	rough  *roughAir // nil with none
}

type wave struct {
	amplitude rollout.Vector
	frequency float64 // rad/s
	phase     float64
}

// NewWind returns air that moves at steady, with gusts whose RMS speed is gust, in m/s.
func NewWind(steady rollout.Vector, gust float64, seed uint64) Wind {
	wind := Wind{steady: steady}
	if gust == 0 {
		return wind
	}
	random := rand.New(rand.NewPCG(seed, 0x67757374))
	meanSquare := 0.0
	// Near the ground, vertical gusts are about half as strong as level ones.
	for _, axis := range [...]rollout.Vector{{North: 1}, {East: 1}, {Down: 0.5}} {
		for band := range wavesPerAxis {
			hertz := slowestGust * math.Pow(fastestGust/slowestGust, (float64(band)+random.Float64())/wavesPerAxis)
			// Kolmogorov's -5/3 law, over bands whose width grows with their frequency.
			amplitude := axis.Scale(1 / math.Cbrt(hertz))
			meanSquare += amplitude.Dot(amplitude) / 2
			wind.waves = append(wind.waves, wave{amplitude, 2 * math.Pi * hertz, 2 * math.Pi * random.Float64()})
		}
	}
	for i := range wind.waves {
		wind.waves[i].amplitude = wind.waves[i].amplitude.Scale(gust / math.Sqrt(meanSquare))
	}
	return wind
}

// At returns the steady wind and the gusts at a time since the start of the flight.
func (w Wind) At(elapsed time.Duration) rollout.Vector {
	velocity, seconds := w.steady, elapsed.Seconds()
	for _, gust := range w.waves {
		velocity = velocity.Add(gust.amplitude.Scale(math.Sin(gust.frequency*seconds + gust.phase)))
	}
	return velocity
}
