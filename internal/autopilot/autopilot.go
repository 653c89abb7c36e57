// Package autopilot connects the planner to an autopilot over MAVLink.
//
// [Bridge] makes every decision. It reads no clock and does no I/O, so a fault test is a script.
// [Link] is the shell that gives it a connection and the time. Everything is SI, in a
// north-east-down world and a forward-right-down body.
package autopilot

import (
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Odometry is the autopilot's estimate of its motion, relative to where its estimator started.
type Odometry struct {
	SinceBoot time.Duration // the time of measurement, on the autopilot's clock
	Position  rollout.Vector
	Velocity  rollout.Vector // over the ground, in the world frame
	Attitude  Quaternion
	BodyRates BodyRates
	Resets    uint8 // changes when the estimate jumps
}

// BodyRates are in rad/s about the forward, right and down axes.
type BodyRates struct{ Roll, Pitch, Yaw float64 }

// AirData is the aircraft's motion through the air.
type AirData struct {
	Airspeed float64        // true, m/s
	Wind     rollout.Vector // velocity of the air; zero until the autopilot has an estimate
}

// State is what the autopilot and the bridge are doing.
type State struct {
	Connected bool
	Armed     bool
	Engaged   bool   // the autopilot has confirmed that it flies the setpoints
	Mode      string // the autopilot's own name for it; empty while not connected
	Reason    string // why the bridge is not engaged; empty while it is

	DroppedTelemetry uint64 // messages that were not finite, in a wrong frame or out of order
	DroppedSetpoints uint64
}
