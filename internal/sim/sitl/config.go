// Package sitl is a simulated PX4 or ArduPlane that flies a [plant.Body] and speaks MAVLink.
//
// It copies the ways in which the real ones are unforgiving, so that a client that gets by here has
// a chance there. [Autopilot] is the pure core, and [Run] gives it a UDP socket and the time.
package sitl

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Config describes one flight. It starts in the air, armed and in Hold or LOITER, on a circle to the right
// that is tangent to the start.
type Config struct {
	Endpoint string // udpout://HOST:PORT sends to a listening bridge; udpin://HOST:PORT waits for a caller
	// GroundStation, if not empty, is a second endpoint with the same telemetry. Frames are passed on between the two.
	GroundStation string
	SystemID      byte
	Firmware      Firmware
	// Stock leaves the failsafe's parameters as the firmware ships them, in place of the recommended ones.
	Stock bool
	// Watched is the system whose heartbeat ArduPlane's failsafe watches, unless Stock is set. 0 is the vehicle's own.
	Watched     byte
	Renamed     bool // ArduPlane has the parameters' names of 4.7
	Script      bool // ArduPlane runs the watchdog script
	VTOL        bool // it has motors to hover on, and reports its [Autopilot.Transition]
	LittleFlash bool // PX4 has neither ODOMETRY nor ADSB_VEHICLE

	Start    rollout.State
	Origin   Origin
	Airframe plant.Airframe // with no Datum, its air density is corrected to the start's altitude
	Tuning   Tuning
	Wind     rollout.Vector // steady velocity of the air
	Gust     float64        // RMS speed, m/s
	Seed     uint64
	// Roughness is over Ground, which may be nil without it.
	Roughness plant.Roughness
	Ground    plant.Ground

	AirspeedNoise float64 // standard deviation, m/s

	// WaitForPeer makes Run send heartbeats alone, and keep the aircraft at Start, until a client has spoken.
	WaitForPeer bool
	// OnTruth, if not nil, is called by Run after every step, and must not block.
	OnTruth func(Truth)
}

// Tuning is what the autopilot's parameters say of the airframe. A 0 leaves that of the foam aircraft.
type Tuning struct {
	LeastAirspeed, Cruise, MostAirspeed float64 // calibrated, m/s
	ClimbRate                           float64 // m/s
	HoldRadius                          float64 // m
	Bank                                float64 // the least that the roll limit allows, rad
}

// degrees returns the roll limit, given the firmware's stock one.
func (t Tuning) degrees(stock float64) float64 { return max(stock, math.Ceil(t.Bank*180/math.Pi)) }

func (t Tuning) cruise() float64 { return cmp.Or(t.Cruise, cruiseAirspeed) }

// Origin is where north, east and down are zero.
type Origin struct {
	Latitude, Longitude float64 // degrees
	Altitude            float64 // above sea level, m
}

// Truth is what is really happening, free of sensor errors.
type Truth struct {
	Time     time.Duration // since the start
	State    rollout.State
	Velocity rollout.Vector // over the ground
	Thrust   float64        // 0 to 1
	Mode     Mode
	// BadTargets counts those that would upset the real autopilot: no thrust, no attitude, a yaw far from the present one, or forced rudder.
	BadTargets int
	// ModeCommands and ParameterWrites count what clients have sent.
	ModeCommands, ParameterWrites int

	CurrentItem                int // the sequence number at which its mission stands
	Photographs, FenceBreaches int
}

// DefaultConfig is a PX4 with the recommended settings, which calls a bridge on its default endpoint.
func DefaultConfig() Config {
	return Config{
		Endpoint: "udpout://127.0.0.1:14540", SystemID: 1, Firmware: PX4,
		Start:    rollout.State{Position: rollout.Vector{Down: -100}, Flown: rollout.Command{Airspeed: 16}},
		Origin:   Origin{Latitude: 47.397742, Longitude: 8.545594, Altitude: 489},
		Airframe: plant.SmallUAV(), AirspeedNoise: 0.2,
	}
}

// Validate reports a flight that cannot be simulated.
func (c Config) Validate() error {
	switch altitude := c.Origin.Altitude - c.Start.Position.Down; {
	case !c.Start.Finite() || !c.Wind.Finite() || !(c.Gust >= 0 && c.Gust <= 100):
		return errors.New("the start and the wind must be finite, and the gust from 0 to 100 m/s")
	case c.Start.Flown.Airspeed < 1 || c.Start.Flown.Airspeed > 100:
		return fmt.Errorf("the start's airspeed is %g m/s, but the flight begins in the air; give 1 to 100", c.Start.Flown.Airspeed)
	case !(math.Abs(c.Origin.Latitude) < 90 && math.Abs(c.Origin.Longitude) <= 180):
		return errors.New("the origin needs a latitude between -90 and 90 degrees, and a longitude from -180 to 180")
	case !(math.Abs(altitude) <= 11000):
		return fmt.Errorf("the start is %g m above sea level, but the simulated atmosphere ends at ±11000 m", altitude)
	case c.SystemID == 0 || !(c.Airframe.Mass > 0) || (c.Firmware != PX4 && c.Firmware != ArduPlane):
		return errors.New("a system id, a firmware and an airframe are needed; start from DefaultConfig")
	}
	return nil
}
