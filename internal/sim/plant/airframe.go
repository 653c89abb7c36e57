package plant

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Airframe describes an aircraft together with its autopilot's attitude loops.
type Airframe struct {
	Mass       float64 // kg
	WingArea   float64 // m²
	MaxThrust  float64 // N
	AirDensity float64 // kg/m³
	// Datum, if set, is the origin's altitude in metres. AirDensity is then that of sea level, and falls with height.
	Datum *float64

	LiftSlope     float64 // lift coefficient per radian of attack
	ZeroLiftAngle float64 // angle of attack that gives no lift, rad
	MaxLift       float64 // lift coefficient at the stall
	ParasiteDrag  float64 // drag coefficient at zero lift
	InducedDrag   float64 // drag coefficient per lift coefficient squared
	// Slip is the share of a bank's turning force that sideslip cancels: 0 with a well-tuned rudder.
	Slip float64

	// Each demand takes effect after Delay, through a first-order lag.
	RollLag, PitchLag, ThrustLag, Delay time.Duration
}

// SmallUAV returns a 1.5 kg foam aircraft that stalls near 8 m/s. Its drag includes that of an
// idling propeller, which lets it descend at 0.2 rad without gaining speed.
func SmallUAV() Airframe {
	return Airframe{
		Mass: 1.5, WingArea: 0.3, MaxThrust: 14, AirDensity: 1.225,
		LiftSlope: 4.5, ZeroLiftAngle: -0.05, MaxLift: 1.2, ParasiteDrag: 0.085, InducedDrag: 0.09,
		RollLag: 250 * time.Millisecond, PitchLag: 200 * time.Millisecond, ThrustLag: 150 * time.Millisecond,
		Delay: 60 * time.Millisecond,
	}
}

// ClimbRange returns the least and the most sin(pitch) + airspeed'/g that the airframe can fly
// with level wings: with the motor idle, and at full thrust.
func (a Airframe) ClimbRange(airspeed float64) (least, most float64) {
	attack, _ := a.trim(rollout.Command{Airspeed: airspeed})
	_, drag := a.forces(airspeed, attack)
	return -drag / a.weight(), (a.MaxThrust*math.Cos(attack) - drag) / a.weight()
}

// at returns the airframe in the air of a position.
func (a Airframe) at(position rollout.Vector) Airframe {
	if a.Datum != nil {
		a.AirDensity *= atmosphere.RelativeDensity(min(*a.Datum-position.Down, atmosphere.Top))
	}
	return a
}

func (a Airframe) weight() float64 { return a.Mass * rollout.Gravity }

// forces returns lift and drag in newtons.
func (a Airframe) forces(airspeed, attack float64) (lift, drag float64) {
	attached := a.LiftSlope * (attack - a.ZeroLiftAngle)
	liftCoefficient, dragCoefficient := attached, a.ParasiteDrag+a.InducedDrag*min(attached*attached, a.MaxLift*a.MaxLift)
	if beyond := math.Abs(attached) - a.MaxLift; beyond > 0 {
		// Stalled: the wing loses up to half its lift, and drags like a flat plate.
		liftCoefficient = math.Copysign(max(a.MaxLift-beyond, a.MaxLift/2), attached)
		dragCoefficient += min(beyond/2, 1)
	}
	force := a.AirDensity / 2 * airspeed * airspeed * a.WingArea
	return force * liftCoefficient, force * dragCoefficient
}

// trim returns the angle of attack and the throttle that come nearest to holding flown.
func (a Airframe) trim(flown rollout.Command) (attack, throttle float64) {
	force := a.AirDensity / 2 * flown.Airspeed * flown.Airspeed * a.WingArea
	for range 8 {
		lift := a.weight()*math.Cos(flown.Pitch)/math.Cos(flown.Roll) - throttle*a.MaxThrust*math.Sin(attack)
		attack = a.ZeroLiftAngle + min(lift/force, a.MaxLift)/a.LiftSlope
		_, drag := a.forces(flown.Airspeed, attack)
		throttle = min(max((drag+a.weight()*math.Sin(flown.Pitch))/(a.MaxThrust*math.Cos(attack)), 0), 1)
	}
	return attack, throttle
}
