// Package loops turns airspeed and flight-path angle into the thrust and pitch attitude that an
// autopilot accepts. The bridge and the simulated aircraft run this same code.
package loops

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Gains fit the loops to an airframe. Thrust is a fraction of full throttle.
type Gains struct {
	TrimAirspeed      float64 // m/s
	TrimThrust        float64 // holds TrimAirspeed in level flight
	ThrustPerAirspeed float64 // further thrust to hold each m/s above TrimAirspeed
	WeightOverThrust  float64 // the aircraft's weight over its full thrust
	AirspeedP         float64 // thrust per m/s of error
	AirspeedI         float64 // thrust per m/s of error and second
	TrimAttack        float64 // angle of attack above that of zero lift at TrimAirspeed, rad
	AttackTime        float64 // time constant with which the angle of attack is learned, s
	LearnWeight       bool    // correct WeightOverThrust in flight
}

// DefaultGains suit a small electric UAV.
func DefaultGains() Gains {
	return Gains{
		TrimAirspeed: 15, TrimThrust: 0.3, ThrustPerAirspeed: 0.03, WeightOverThrust: 1,
		AirspeedP: 0.15, AirspeedI: 0.05, TrimAttack: 0.08, AttackTime: 2,
	}
}

// GuessWeight returns a WeightOverThrust for the throttle that is spare at a cruising speed, and the climb rate that it gives.
// An autopilot's climb rate is often left at its default, so this is only where learning starts.
func GuessWeight(spareThrottle, cruise, climbRate float64) float64 {
	return projection.Range{Min: 0.5, Max: 1.5}.Clamp(spareThrottle * cruise / max(climbRate, 1))
}

// Demand is what an autopilot is asked to hold.
type Demand struct {
	Roll   float64 // rad
	Pitch  float64 // attitude of the fuselage, rad
	Thrust float64 // 0 to 1
}

// Measured is what the aircraft is doing.
type Measured struct {
	Flown  rollout.Command
	Pitch  float64 // attitude of the fuselage, rad
	Thrust float64 // 0 to 1
	Blind  bool    // only the airspeed and the thrust are fresh
}

// Loops hold what has been learned since [Start].
type Loops struct {
	gains       Gains
	thrustTrim  float64 // the airspeed loop's integral
	attackError float64 // pitch minus flight-path angle, less what liftAngle explains
}

var throttle = projection.Range{Min: 0, Max: 1}

// Start returns loops that, told to go on as measured, demand exactly the present attitude and thrust.
func Start(gains Gains, measured Measured) Loops {
	l := Loops{gains: gains}
	l.thrustTrim = throttle.Clamp(measured.Thrust) - l.steadyThrust(measured.Flown, 0)
	l.attackError = l.unexplainedAttack(measured)
	return l
}

// Step advances the loops by elapsed and returns the demand that flies command. Inputs must be finite.
func (l *Loops) Step(elapsed time.Duration, command, rates rollout.Command, measured Measured) Demand {
	seconds := elapsed.Seconds()
	if !measured.Blind {
		l.attackError -= math.Expm1(-seconds/l.gains.AttackTime) * (l.unexplainedAttack(measured) - l.attackError)
	}

	shortfall := command.Airspeed - measured.Flown.Airspeed
	thrust := l.steadyThrust(command, rates.Airspeed) + l.gains.AirspeedP*shortfall + l.thrustTrim
	// Integrating against a stop would only have to be undone later.
	if (shortfall > 0 && thrust < throttle.Max) || (shortfall < 0 && thrust > throttle.Min) {
		l.thrustTrim += l.gains.AirspeedI * shortfall * seconds
		if l.gains.LearnWeight {
			l.learnWeight(shortfall*seconds, climbOf(command, rates.Airspeed))
		}
	}
	return Demand{
		Roll:   command.Roll,
		Pitch:  command.Pitch + l.liftAngle(measured.Flown.Airspeed) + l.attackError,
		Thrust: throttle.Clamp(thrust),
	}
}

// Gains returns the gains with what has been learned.
func (l *Loops) Gains() Gains { return l.gains }

// learnWeight blames a shortfall of airspeed in a climb on too little thrust for climbing. Normalised
// so, it never adds more to the loop than the integral does.
func (l *Loops) learnWeight(shortfallTimesSeconds, climb float64) {
	const usualClimb = 0.1
	step := l.gains.AirspeedI * shortfallTimesSeconds * climb / (usualClimb*usualClimb + climb*climb)
	plausible := projection.Range{Min: min(0.3, l.gains.WeightOverThrust), Max: max(5, l.gains.WeightOverThrust)}
	l.gains.WeightOverThrust = plausible.Clamp(l.gains.WeightOverThrust + step)
}

// climbOf is the thrust, over the weight, that goes into height and speed.
func climbOf(command rollout.Command, acceleration float64) float64 {
	return math.Sin(command.Pitch) + acceleration/rollout.Gravity
}

// steadyThrust pays for drag, climb and acceleration.
func (l *Loops) steadyThrust(command rollout.Command, acceleration float64) float64 {
	drag := l.gains.TrimThrust + l.gains.ThrustPerAirspeed*(command.Airspeed-l.gains.TrimAirspeed)
	return drag + l.gains.WeightOverThrust*climbOf(command, acceleration)
}

// liftAngle is the angle of attack that carries the weight. It stops growing at two thirds of the
// trim speed, where raising the nose further would bring on a stall.
func (l *Loops) liftAngle(airspeed float64) float64 {
	ratio := l.gains.TrimAirspeed / max(airspeed, l.gains.TrimAirspeed*2/3)
	return l.gains.TrimAttack * ratio * ratio
}

func (l *Loops) unexplainedAttack(measured Measured) float64 {
	return measured.Pitch - measured.Flown.Pitch - l.liftAngle(measured.Flown.Airspeed)
}

// Ramp returns command after it has followed its rates for the given seconds.
func Ramp(command, rates rollout.Command, seconds float64) rollout.Command {
	return rollout.Command{
		Airspeed: command.Airspeed + rates.Airspeed*seconds,
		Roll:     command.Roll + rates.Roll*seconds,
		Pitch:    command.Pitch + rates.Pitch*seconds,
	}
}
