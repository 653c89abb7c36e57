package bridge

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	heartbeatTimeout = 3 * time.Second
	odometryTimeout  = 500 * time.Millisecond
	airspeedTimeout  = time.Second
	windTimeout      = 5 * time.Second

	slowestFlight = 3   // m/s
	fastestFlight = 340 // m/s
)

// What a firmware's decoder returns, besides Odometry.
type (
	attitudeReport Odometry // half of one
	positionReport Odometry // the other half
	windEstimate   struct{ velocity rollout.Vector }
	estimateReport common.ESTIMATOR_STATUS_FLAGS
	modeReport     uint32
	unusable       struct{}
)

func (e estimateReport) valid() bool {
	const needed = estimateReport(common.ESTIMATOR_ATTITUDE | common.ESTIMATOR_VELOCITY_HORIZ | common.ESTIMATOR_VELOCITY_VERT |
		common.ESTIMATOR_POS_HORIZ_ABS | common.ESTIMATOR_POS_VERT_ABS)
	return e&needed == needed
}

// moment is when something last happened. Its zero value is never.
type moment struct {
	at       time.Duration
	happened bool
}

func mark(now time.Duration) moment { return moment{now, true} }

func (m moment) within(limit, now time.Duration) bool { return m.happened && now-m.at <= limit }

// track makes m the time since which a condition has held, or never.
func (m *moment) track(holds bool, now time.Duration) {
	if !holds {
		*m = moment{}
	} else if !m.happened {
		*m = mark(now)
	}
}

func (m moment) lasted(limit, now time.Duration) bool { return m.happened && now-m.at > limit }

// telemetry is the latest that the autopilot has said.
type telemetry struct {
	armed     bool
	fixedWing bool
	landed    common.MAV_LANDED_STATE
	mode      uint32
	odometry  Odometry
	attitude  attitudeReport
	air       AirData
	altitude  float64 // above sea level, m
	throttle  float64

	newestBootTime  time.Duration
	estimateInvalid bool
	sensorFailed    bool   // the airspeed sensor, by the autopilot's word
	implausible     moment // since when the airspeed has disagreed with the motion

	heardAt, heartbeatAt, modeAt, airspeedAt, windAt moment
	odometryAt                                       moment // of measurement, not of arrival
}

func (t *telemetry) flying() bool {
	return t.armed && (t.landed == common.MAV_LANDED_STATE_IN_AIR || t.landed == common.MAV_LANDED_STATE_UNDEFINED)
}

func (t *telemetry) takeAirspeed(now time.Duration, hud *common.MessageVfrHud) bool {
	airspeed := float64(hud.Airspeed) * trueOverCalibrated(float64(hud.Alt))
	if !(math.Abs(airspeed) < fastestFlight) || math.IsInf(float64(hud.Alt), 0) {
		return false
	}
	// A pitot tube at rest reads a little below zero.
	t.air.Airspeed, t.altitude, t.throttle, t.airspeedAt = max(airspeed, 0), float64(hud.Alt), float64(hud.Throttle)/100, mark(now)
	// Without the wind, the motion over the ground says too little.
	canCompare := t.flying() && t.air.Wind != rollout.Vector{} && t.odometryAt.within(odometryTimeout, now)
	moving := t.odometry.Velocity.Sub(t.air.Wind).Norm()
	t.implausible.track(canCompare && math.Abs(t.air.Airspeed-moving) > moving/2, now)
	return true
}

// takeHealth is needed for ArduPlane, which goes on to report an estimate as the airspeed when its sensor fails.
func (t *telemetry) takeHealth(status *common.MessageSysStatus) {
	const pitot = common.MAV_SYS_STATUS_SENSOR_DIFFERENTIAL_PRESSURE
	t.sensorFailed = status.OnboardControlSensorsPresent&pitot != 0 && status.OnboardControlSensorsEnabled&status.OnboardControlSensorsHealth&pitot == 0
}

// trueOverCalibrated is the ratio of the two airspeeds in the standard atmosphere, at an altitude above sea level.
func trueOverCalibrated(altitude float64) float64 {
	return 1 / math.Sqrt(math.Pow(1-2.25577e-5*altitude, 4.25588))
}

func (t *telemetry) trueOverCalibrated() float64 { return trueOverCalibrated(t.altitude) }

// stale says what is too old, or too doubtful, to fly on.
func (t *telemetry) stale(now time.Duration) error {
	switch {
	case !t.heartbeatAt.within(heartbeatTimeout, now):
		return errors.New("the autopilot's heartbeat has stopped; check the link")
	case t.estimateInvalid:
		return errors.New("the autopilot's position estimate is not valid; check its GPS")
	case !t.odometryAt.within(odometryTimeout, now):
		return errors.New("no fresh odometry from the autopilot; check the link, its delay, and the position estimate")
	}
	return t.airspeedTrouble(now)
}

func (t *telemetry) airspeedTrouble(now time.Duration) error {
	switch {
	case !t.airspeedAt.within(airspeedTimeout, now):
		return errors.New("no fresh airspeed from the autopilot; check its airspeed sensor")
	case t.sensorFailed:
		return errors.New("the autopilot says that its airspeed sensor has failed, or is not in use")
	case t.implausible.lasted(airspeedTimeout, now):
		return fmt.Errorf("the airspeed sensor reads %.0f m/s, which does not fit the motion; check the pitot tube", t.air.Airspeed)
	}
	return nil
}

func (t *telemetry) measured() loops.Measured {
	roll, pitch, _ := t.odometry.Attitude.Euler()
	through := t.odometry.Velocity.Sub(t.air.Wind)
	return loops.Measured{
		Flown: rollout.Command{Airspeed: t.air.Airspeed, Roll: roll, Pitch: math.Atan2(-through.Down, through.Level().Norm())},
		Pitch: pitch, Thrust: t.throttle,
	}
}

func vector(north, east, down float32) rollout.Vector {
	return rollout.Vector{North: float64(north), East: float64(east), Down: float64(down)}
}

func windReport(north, east float32) any {
	if wind := vector(north, east, 0); wind.Norm() < fastestFlight {
		return windEstimate{wind}
	}
	return unusable{}
}

func (o Odometry) sound() bool {
	const farthest = 1e8 // m
	return o.SinceBoot >= 0 && o.Position.Norm() < farthest && o.Velocity.Norm() < fastestFlight
}
