package pilot

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// windEstimator is a Kalman filter for the level wind, used when no one reports it.
//
// A plane does not slip sideways through the air, so its drift across the heading is wind.
// Along the heading, the wind shows only with an airspeed sensor, or after a turn.
type windEstimator struct {
	wind              rollout.Vector
	north, both, east float64 // covariance, m²/s²
	last              latest[struct{}]
}

const (
	windPrior      = 25.0 // m²/s²
	windWander     = 0.02 // m²/s² a second
	windNoise      = 0.5  // m²/s² times seconds, so that the filter's speed does not depend on the odometry rate
	minFlyingSpeed = 3.0  // m/s; slower than this over the ground, the aircraft may be standing on it
)

func (w *windEstimator) observe(odometry Odometry, airspeed float64, now time.Duration) {
	if !w.last.known {
		w.north, w.east = windPrior, windPrior
	}
	elapsed := min((now - w.last.at).Seconds(), 1)
	first := !w.last.known
	w.last.set(struct{}{}, now)
	if first || elapsed <= 0 || max(odometry.Velocity.Norm(), airspeed) < minFlyingSpeed {
		return
	}
	w.north = min(w.north+windWander*elapsed, windPrior)
	w.east = min(w.east+windWander*elapsed, windPrior)
	sin, cos := math.Sincos(odometry.Yaw)
	across, along := rollout.Vector{North: -sin, East: cos}, rollout.Vector{North: cos, East: sin}
	w.update(across, odometry.Velocity.Dot(across), windNoise/elapsed)
	if sink := odometry.Velocity.Down; airspeed > math.Abs(sink) {
		w.update(along, odometry.Velocity.Dot(along)-math.Sqrt(airspeed*airspeed-sink*sink), windNoise/elapsed)
	}
}

// update takes a measurement of the wind along a unit vector.
func (w *windEstimator) update(axis rollout.Vector, measured, variance float64) {
	spread := rollout.Vector{North: w.north*axis.North + w.both*axis.East, East: w.both*axis.North + w.east*axis.East}
	gain := spread.Scale(1 / (spread.Dot(axis) + variance))
	w.wind = w.wind.Add(gain.Scale(measured - w.wind.Dot(axis)))
	w.north -= gain.North * spread.North
	w.both -= gain.North * spread.East
	w.east -= gain.East * spread.East
}
