package plant

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// The times, in seconds, over which an error is remembered. An estimator smooths its sensors, so even its noise is not white.
const (
	noiseTime = 0.5
	driftTime = 60.0
)

// Errors are the standard deviations of a state estimate, on each axis.
type Errors struct {
	Position float64 // m
	Drift    float64 // of the position, slowly, m
	Velocity float64 // m/s
	Attitude float64 // rad
	Airspeed float64 // m/s
}

// Estimator spoils the truth with first-order Gauss-Markov errors.
type Estimator struct {
	errors Errors
	random *rand.Rand
	noise  [9]float64
	drift  [3]float64
	last   time.Duration
}

// NewEstimator returns one whose errors have their whole size from the start.
func NewEstimator(errors Errors, seed uint64) *Estimator {
	return &Estimator{errors: errors, random: rand.New(rand.NewPCG(seed, 0x65737469)), last: -time.Hour}
}

// Spoil adds the errors of a moment.
func (e *Estimator) Spoil(now time.Duration, odometry *guidance.Odometry, air *guidance.AirData) {
	if e.errors == (Errors{}) {
		return
	}
	seconds := (now - e.last).Seconds()
	e.last = now
	e.wander(e.noise[:], seconds/noiseTime)
	e.wander(e.drift[:], seconds/driftTime)
	vector := func(axes []float64, size float64) rollout.Vector {
		return rollout.Vector{North: axes[0], East: axes[1], Down: axes[2]}.Scale(size)
	}
	odometry.Position = odometry.Position.Add(vector(e.noise[:3], e.errors.Position)).Add(vector(e.drift[:], e.errors.Drift))
	odometry.Velocity = odometry.Velocity.Add(vector(e.noise[3:6], e.errors.Velocity))
	odometry.Roll, odometry.Yaw = odometry.Roll+e.errors.Attitude*e.noise[6], wrap(odometry.Yaw+e.errors.Attitude*e.noise[7])
	air.Airspeed = max(air.Airspeed+e.errors.Airspeed*e.noise[8], 0)
}

func (e *Estimator) wander(values []float64, timeConstants float64) {
	kept := math.Exp(-timeConstants)
	for i := range values {
		values[i] = kept*values[i] + math.Sqrt(1-kept*kept)*e.random.NormFloat64()
	}
}
