package engagement

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// How long each report counts for, and the speeds that can be flight.
const (
	heartbeatTimeout = 3 * time.Second
	OdometryTimeout  = 500 * time.Millisecond
	airspeedTimeout  = time.Second
	WindTimeout      = 5 * time.Second

	slowestFlight = 3   // m/s
	FastestFlight = 340 // m/s
)

// Moment is when something last happened. Its zero value is never.
type Moment struct {
	At       time.Duration
	Happened bool
}

// Mark returns the moment that is now.
func Mark(now time.Duration) Moment { return Moment{now, true} }

// Within reports whether m has happened, and no longer than limit ago.
func (m Moment) Within(limit, now time.Duration) bool { return m.Happened && now-m.At <= limit }

func (m Moment) lasted(limit, now time.Duration) bool { return m.Happened && now-m.At > limit }

// track makes m the time since which a condition has held, or never.
func (m *Moment) track(holds bool, now time.Duration) {
	if !holds {
		*m = Moment{}
	} else if !m.Happened {
		*m = Mark(now)
	}
}

// Telemetry is the latest that the autopilot has said.
type Telemetry struct {
	// A link sets these.
	HeartbeatAt     Moment
	Armed           bool
	OnGround        bool // or taking off, or landing
	Hovering        bool // or in a transition, either way
	EstimateInvalid bool
	AirspeedFailed  bool // the sensor, by the autopilot's word

	// It only reads these, which the Observe methods set.
	Mode       Mode
	Odometry   Odometry
	OdometryAt Moment // of measurement, not of arrival

	air         AirData
	altitude    float64 // above sea level, m
	throttle    float64
	turnGain    loops.TurnGain
	implausible Moment // since when the airspeed has disagreed with the motion

	modeAt                      time.Duration
	heardAt, airspeedAt, windAt Moment
}

// Connected reports whether the autopilot's heartbeat is fresh.
func (t *Telemetry) Connected(now time.Duration) bool {
	return t.HeartbeatAt.Within(heartbeatTimeout, now)
}

// HasOdometry reports whether the odometry is fresh.
func (t *Telemetry) HasOdometry(now time.Duration) bool {
	return t.OdometryAt.Within(OdometryTimeout, now)
}

func (t *Telemetry) flying() bool { return t.Armed && !t.OnGround }

// ObserveMessage comes before each message from the autopilot, whatever it says.
func (m *Machine) ObserveMessage(now time.Duration) {
	// A silence must be judged before it is forgotten.
	if !m.heardAt.Within(longestStreamGap, now) {
		m.Supervise(now)
	}
	m.heardAt = Mark(now)
}

// ObserveReboot ends an engagement. The next position is not compared with the last.
func (m *Machine) ObserveReboot(now time.Duration) {
	m.GiveUpAtOnce(now, errors.New("the autopilot rebooted"))
	m.Odometry = Odometry{}
}

// Jump says so if a position is too far from where the last one led. That is a cause for [Machine.GiveUp].
func (m *Machine) Jump(next Odometry) error {
	const longestPrediction = time.Second
	last := &m.Odometry
	elapsed := next.SinceBoot - last.SinceBoot
	expected := last.Position.Add(last.Velocity.Add(next.Velocity).Scale(elapsed.Seconds() / 2))
	if jump := next.Position.Sub(expected).Norm(); last.SinceBoot != 0 && elapsed <= longestPrediction && jump > m.config.MaxJump {
		return fmt.Errorf("the position estimate jumped by %.0f m; check where the aircraft is among its obstacles and fence", jump)
	}
	return nil
}

// ObserveOdometry takes one that is finite, valid, and newer than the last.
func (t *Telemetry) ObserveOdometry(now time.Duration, odometry Odometry) {
	elapsed := odometry.SinceBoot - t.Odometry.SinceBoot
	t.Odometry, t.OdometryAt = odometry, Mark(now-odometry.Age)
	if elapsed < OdometryTimeout && t.flying() && t.airspeedTrouble(now) == nil && t.air.Airspeed > slowestFlight {
		measured, rates := t.Measured(), odometry.BodyRates
		sinRoll, cosRoll := math.Sincos(measured.Flown.Roll)
		t.turnGain.Observe(elapsed, measured.Flown, (rates.Pitch*sinRoll+rates.Yaw*cosRoll)/math.Cos(measured.Pitch))
	}
}

// ObserveWind takes the autopilot's estimate of the velocity of the air.
func (t *Telemetry) ObserveWind(now time.Duration, wind rollout.Vector) {
	t.air.Wind, t.windAt = wind, Mark(now)
}

// ExpireWind keeps an old wind from going out under the stamp of each new airspeed. It reports whether it dropped one.
func (t *Telemetry) ExpireWind(now time.Duration) (expired bool) {
	if expired = t.windAt.lasted(WindTimeout, now); expired {
		t.air.Wind, t.windAt = rollout.Vector{}, Moment{}
	}
	return expired
}

// ObserveAirspeed takes the altitude above sea level and the throttle from 0 to 1 with it. It returns what to tell the node.
func (t *Telemetry) ObserveAirspeed(now time.Duration, calibrated, altitude, throttle float64) (air AirData, sound bool) {
	airspeed := calibrated * atmosphere.TrueOverCalibrated(altitude)
	if !(math.Abs(airspeed) < FastestFlight) || math.IsInf(altitude, 0) {
		return air, false
	}
	// A pitot tube at rest reads a little below zero.
	t.air.Airspeed, t.altitude, t.throttle, t.airspeedAt = max(airspeed, 0), altitude, throttle, Mark(now)
	// Without the wind, the motion over the ground says too little.
	canCompare := t.flying() && t.air.Wind != rollout.Vector{} && t.HasOdometry(now)
	moving := t.Odometry.Velocity.Sub(t.air.Wind).Norm()
	t.implausible.track(canCompare && math.Abs(t.air.Airspeed-moving) > moving/2, now)

	air = AirData{Wind: t.air.Wind, TurnGain: t.turnGain.Value()}
	if t.airspeedTrouble(now) == nil {
		air.Airspeed = t.air.Airspeed
	}
	return air, true
}

// stale says what is too old, or too doubtful, to fly on.
func (t *Telemetry) stale(now time.Duration) error {
	switch {
	case !t.Connected(now):
		return errors.New("the autopilot's heartbeat has stopped; check the link")
	case t.EstimateInvalid:
		return errors.New("the autopilot's position estimate is not valid; check its GPS")
	case !t.HasOdometry(now):
		return errors.New("no fresh odometry from the autopilot; check the link, its delay, and the position estimate")
	}
	return t.airspeedTrouble(now)
}

func (t *Telemetry) airspeedTrouble(now time.Duration) error {
	switch {
	case !t.airspeedAt.Within(airspeedTimeout, now):
		return errors.New("no fresh airspeed from the autopilot; check its airspeed sensor")
	case t.AirspeedFailed:
		return errors.New("the autopilot says that its airspeed sensor has failed, is not in use, or is not fitted")
	case t.implausible.lasted(airspeedTimeout, now):
		return fmt.Errorf("the airspeed sensor reads %.0f m/s, which does not fit the motion; check the pitot tube", t.air.Airspeed)
	}
	return nil
}

// Measured returns what the aircraft was last known to do, through the air.
func (t *Telemetry) Measured() loops.Measured {
	roll, pitch, _ := t.Odometry.Attitude.Euler()
	through := t.Odometry.Velocity.Sub(t.air.Wind)
	return loops.Measured{
		Flown: rollout.Command{Airspeed: t.air.Airspeed, Roll: roll, Pitch: math.Atan2(-through.Down, through.Level().Norm())},
		Pitch: pitch, Thrust: t.throttle,
	}
}
