// Package bridge connects the planner to an autopilot over MAVLink.
//
// [Bridge] makes every decision. It reads no clock and does no I/O, so a fault test is a script.
// [Link] is the shell that gives it a connection and the time. Everything is SI, in a
// north-east-down world and a forward-right-down body.
package bridge

import (
	"time"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Odometry is the autopilot's estimate of its motion, relative to the [Origin].
type Odometry struct {
	SinceBoot time.Duration // the time of measurement, on the autopilot's clock
	Age       time.Duration // how long before its arrival that was
	Position  rollout.Vector
	Velocity  rollout.Vector // over the ground, in the world frame
	Attitude  Quaternion
	BodyRates BodyRates
}

// BodyRates are in rad/s about the forward, right and down axes.
type BodyRates struct{ Roll, Pitch, Yaw float64 }

// AirData is the aircraft's motion through the air.
type AirData struct {
	Airspeed float64        // true, m/s; 0 if the sensor has failed
	Wind     rollout.Vector // velocity of the air; zero while the autopilot gives no estimate
	TurnGain float64        // the turn rate as a share of a coordinated turn's; 0 until learned
}

// Origin ties the world frame to the Earth. It is the first origin that the autopilot's estimator reported.
type Origin struct {
	geo.Origin
	Home    rollout.Vector
	HasHome bool
}

// State is what the autopilot and the bridge are doing.
type State struct {
	Connected  bool
	Armed      bool
	Engaged    bool    // the autopilot has confirmed that it flies the setpoints
	Escaping   bool    // the bridge is flying the last way out, and will hand back where it can
	Lack       string  // why the node has no way out; empty if it has one
	Firmware   string  // "PX4" or "ArduPlane"; empty while not connected
	Mode       string  // the autopilot's own name for it; empty while not connected
	Reason     string  // why the bridge is not engaged; empty while it is
	HoldRadius float64 // of the autopilot's own circle, m; 0 until known

	DroppedTelemetry uint64 // messages that were not finite, in a wrong frame, out of order or not rightly signed
	DroppedSetpoints uint64
}
