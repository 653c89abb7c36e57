// Package engagement is the state machine that takes control of an autopilot, flies the node's setpoints or its way
// out, and hands back. It knows no protocol, reads no clock and does no I/O, so a fault test is a script.
//
// A link implements [Autopilot], fills in the machine's [Telemetry] and [Settings], and calls its Observe methods.
package engagement

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Autopilot is all that a [Machine] needs of a link. What it sends may be lost, and no method may block.
type Autopilot interface {
	Refusal(now time.Duration) error // why the link must not take control, as when it hears no autopilot, or two
	RereadSettings()                 // within a second
	Request(Mode)                    // once: the machine knows when it is safe to ask again
	SendTarget(demand loops.Demand, yaw float64)
}

// Mode is a flight mode, by the autopilot's own number and name.
type Mode struct {
	Code uint32
	Name string
}

// Settings are what the autopilot's firmware and parameters say.
type Settings struct {
	Firmware string
	Control  Mode // flies our attitude targets
	Hold     Mode // circles by itself

	LeastAirspeed, MostAirspeed Parameter // calibrated, m/s
	MostRoll                    Parameter // rad
	LeastPitch, MostPitch       Parameter // attitude, rad
	Throttle                    projection.Range

	Cruise     float64 // calibrated, m/s
	TrimThrust float64
	ClimbRate  float64 // at full throttle, m/s
	HoldRadius float64 // at sea level, m
	HoldGrowth float64 // that circle grows with this power of true over calibrated airspeed

	OwnICAO uint32 // 0 if none
	Fence   FenceSettings
	Return  ReturnSettings
	Camera  error // why it would take no photograph while it flies our targets
	// RenewsJumps says that its missions start a jump's count afresh once it has run out.
	RenewsJumps bool

	// StallSpeed is the calibrated airspeed by which it caps the bank, so as to keep the wing's load under the stall. 0 if it does not.
	StallSpeed     Parameter
	PitchOffset    float64 // by which the attitude that it reports exceeds that of a target, rad
	PitchPerThrust float64 // that it adds to a target, rad
	Lifts          bool    // it has motors to hover on, whatever it calls itself
	Unflyable      error   // why it would not fly targets

	Watched     Parameter // the first of the systems whose heartbeats its failsafe watches
	LastWatched float64
	Failsafe    error    // why it would not help if the bridge died
	Unread      []string // the needed parameters that have not come
}

// MostRollAt returns the bank that the autopilot allows at a calibrated airspeed.
func (s *Settings) MostRollAt(airspeed float64) float64 {
	const alwaysAllowed = 25 * math.Pi / 180
	share := min(s.StallSpeed.Value/airspeed, 1)
	return min(s.MostRoll.Value, max(math.Acos(share*share), alwaysAllowed))
}

// ReturnSettings say how the autopilot returns by itself.
type ReturnSettings struct {
	Height      float64 // above home, m; negative to keep the present one
	KeepsHigher bool    // it stays level if it is above that
	ToRally     bool    // it makes for the nearest rally point
	OrHome      bool    // or for home, if that is nearer still
}

// FenceSettings are the part of the autopilot's fence that its parameters hold.
type FenceSettings struct {
	Enforced       bool    // false for a firmware that says so in its telemetry instead
	IgnoresZones   bool    // the stored polygons and circles
	United         bool    // any one inclusion zone will do
	Radius         float64 // round home, m; 0 if none
	Floor, Ceiling FenceHeight
}

// FenceHeight is a floor or a ceiling.
type FenceHeight struct {
	Name   string
	Metres float64 // infinite if there is none
	Above  Datum
}

// Datum is what a height is measured from.
type Datum int

// The origin is the estimator's.
const (
	AboveHome Datum = iota
	AboveSea
	AboveOrigin
	AboveTerrain
)

// Parameter is one of the autopilot's, in SI. Its value is NaN until it has been read.
type Parameter struct {
	Name  string
	Value float64
}

// Odometry is the autopilot's estimate of its motion, in the world frame.
type Odometry struct {
	SinceBoot time.Duration // the time of measurement, on the autopilot's clock
	Age       time.Duration // how long before its arrival that was
	Position  rollout.Vector
	Velocity  rollout.Vector // over the ground
	Attitude  Quaternion
	BodyRates BodyRates
}

// Quaternion is of unit length, and turns a vector from the body frame into the world frame.
type Quaternion struct{ W, X, Y, Z float64 }

// Euler returns the angles that give q when applied as yaw, then pitch, then roll.
func (q Quaternion) Euler() (roll, pitch, yaw float64) {
	roll = math.Atan2(2*(q.W*q.X+q.Y*q.Z), 1-2*(q.X*q.X+q.Y*q.Y))
	pitch = math.Asin(min(max(2*(q.W*q.Y-q.Z*q.X), -1), 1))
	yaw = math.Atan2(2*(q.W*q.Z+q.X*q.Y), 1-2*(q.Y*q.Y+q.Z*q.Z))
	return roll, pitch, yaw
}

// BodyRates are in rad/s about the forward, right and down axes.
type BodyRates struct{ Roll, Pitch, Yaw float64 }

// AirData is the aircraft's motion through the air.
type AirData struct {
	Airspeed float64        // true, m/s; 0 if the sensor has failed
	Wind     rollout.Vector // velocity of the air; zero while the autopilot gives no estimate
	TurnGain float64        // the turn rate as a share of a coordinated turn's; 0 until learned
}

// State is what the autopilot and the bridge are doing.
type State struct {
	Connected  bool
	Armed      bool
	Engaged    bool    // the autopilot has confirmed that it flies the setpoints
	Escaping   bool    // the bridge is flying the last way out, and will hand back where it can
	Lack       string  // while engaged, the node's word on why its way out is not assured
	Notice     string  // while engaged, what else a person should know
	Firmware   string  // such as "PX4"; empty while not connected
	Mode       string  // the autopilot's own name for it; empty while not connected
	Reason     string  // why the bridge is not engaged; empty while it is
	HoldRadius float64 // of the autopilot's own circle, m; 0 until known

	DroppedTelemetry uint64 // messages that were not finite, in a wrong frame, out of order or not rightly signed
	DroppedSetpoints uint64
}
