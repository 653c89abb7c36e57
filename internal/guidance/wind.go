package guidance

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// windEstimator is a Kalman filter for the level wind, or for the error of a reported one.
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

	reportPrior        = 1.0 // m²/s²
	reportNoise        = 3.0 // as windNoise; gusts are not the report's error
	largestReportError = 2.5 // m/s
)

// advance lets the wind wander, up to a variance, and returns the seconds since the last call.
func (w *windEstimator) advance(now time.Duration, prior float64) (elapsed float64) {
	if w.last.known {
		elapsed = min(max((now-w.last.at).Seconds(), 0), 1)
	} else {
		w.north, w.east = prior, prior
	}
	w.last.set(struct{}{}, now)
	w.north = min(w.north+windWander*elapsed, prior)
	w.east = min(w.east+windWander*elapsed, prior)
	return elapsed
}

// checkReport estimates what a reported wind leaves out, given the velocity through the air that the report implies.
// It goes by the airspeed alone: the autopilot knows its compass's errors better than we do.
func (w *windEstimator) checkReport(implied rollout.Vector, airspeed float64, now time.Duration) {
	elapsed, air := w.advance(now, reportPrior), implied.Sub(w.wind)
	if level := air.Level().Norm(); elapsed > 0 && level > minFlyingSpeed && airspeed > minFlyingSpeed {
		along := air.Level().Scale(1 / level)
		w.update(along, w.wind.Dot(along)+air.Norm()-airspeed, reportNoise/elapsed)
	}
	// A larger disagreement is more likely a failing airspeed sensor.
	if size := w.wind.Norm(); size > largestReportError {
		w.wind = w.wind.Scale(largestReportError / size)
	}
}

func (w *windEstimator) observe(odometry Odometry, airspeed float64, now time.Duration) {
	elapsed := w.advance(now, windPrior)
	if elapsed == 0 || max(odometry.Velocity.Norm(), airspeed) < minFlyingSpeed {
		return
	}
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

// gustMeter measures the gusts, by how the airspeed and the motion over the ground disagree from moment to moment.
type gustMeter struct {
	mean, variance float64 // of that disagreement, m/s and m²/s²
	last           latest[struct{}]
}

func (g *gustMeter) observe(disagreement float64, now time.Duration) {
	const meanTime, varianceTime, largest = 10.0, 30.0, 6.0 // s, s and m/s; a larger one is a failing sensor
	elapsed := min(max((now-g.last.at).Seconds(), 0), 1)
	if !g.last.known {
		g.mean, elapsed = disagreement, 0
	}
	g.last.set(struct{}{}, now)
	g.mean += (disagreement - g.mean) * elapsed / meanTime
	g.variance += (min((disagreement-g.mean)*(disagreement-g.mean), largest*largest) - g.variance) * elapsed / varianceTime
}

// speed returns the gusts' RMS speed in m/s. The sensor feels only the part along the heading, which is two thirds of it.
func (g *gustMeter) speed() float64 {
	const noise = 0.2 // of the sensor, m/s
	return 1.5 * math.Sqrt(max(g.variance-noise*noise, 0))
}
