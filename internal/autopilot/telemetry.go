package autopilot

import (
	"errors"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/autopilot/loops"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	heartbeatTimeout = 3 * time.Second
	odometryTimeout  = 500 * time.Millisecond
	airspeedTimeout  = time.Second
)

// What a firmware's decoder returns, besides Odometry.
type (
	windEstimate struct{ velocity rollout.Vector }
	modeReport   uint32
	unusable     struct{}
)

// moment is when something last happened. Its zero value is never.
type moment struct {
	at       time.Duration
	happened bool
}

func mark(now time.Duration) moment { return moment{now, true} }

func (m moment) within(limit, now time.Duration) bool { return m.happened && now-m.at <= limit }

// telemetry is the latest that the autopilot has said.
type telemetry struct {
	armed     bool
	fixedWing bool
	landed    common.MAV_LANDED_STATE
	mode      uint32
	odometry  Odometry
	air       AirData
	throttle  float64

	heartbeatAt, odometryAt, airspeedAt moment
}

// takeOdometry refuses a message that a newer one has overtaken. Once the newer one is stale,
// an earlier time means a reboot instead.
func (t *telemetry) takeOdometry(now time.Duration, odometry Odometry) bool {
	if odometry.SinceBoot < t.odometry.SinceBoot && t.odometryAt.within(odometryTimeout, now) {
		return false
	}
	t.odometry, t.odometryAt = odometry, mark(now)
	return true
}

func (t *telemetry) takeAirspeed(now time.Duration, hud *common.MessageVfrHud) bool {
	airspeed := trueAirspeed(float64(hud.Airspeed), float64(hud.Alt))
	if math.IsNaN(airspeed) || math.IsInf(airspeed, 0) || math.IsInf(float64(hud.Alt), 0) {
		return false
	}
	// A pitot tube at rest reads a little below zero.
	t.air.Airspeed, t.throttle, t.airspeedAt = max(airspeed, 0), float64(hud.Throttle)/100, mark(now)
	return true
}

// trueAirspeed corrects for the density of the standard atmosphere at an altitude above sea level.
func trueAirspeed(calibrated, altitude float64) float64 {
	return calibrated / math.Sqrt(math.Pow(1-2.25577e-5*altitude, 4.25588))
}

// stale says what is too old to fly on.
func (t *telemetry) stale(now time.Duration) error {
	switch {
	case !t.heartbeatAt.within(heartbeatTimeout, now):
		return errors.New("the autopilot's heartbeat has stopped; check the link")
	case !t.odometryAt.within(odometryTimeout, now):
		return errors.New("no fresh odometry from the autopilot; check the link and its position estimate")
	case !t.airspeedAt.within(airspeedTimeout, now):
		return errors.New("no fresh airspeed from the autopilot; check its airspeed sensor")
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
