package plant

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const bodyStep = 5 * time.Millisecond

// Body is a point mass with wings, flown by attitude and thrust. Its nose always points
// into the relative wind.
type Body struct {
	airframe           Airframe
	wind               Wind
	elapsed            time.Duration
	position, velocity rollout.Vector
	air                rollout.Vector // the wind at elapsed
	actual             loops.Demand   // the attitude and thrust that it has
	demands            []timedDemand  // the one in force, then those that the delay holds back
}

type timedDemand struct {
	loops.Demand
	from time.Duration
}

// NewBody returns the airframe in steady flight at start, whose airspeed must be above zero.
func NewBody(airframe Airframe, start rollout.State, wind Wind) *Body {
	attack, throttle := airframe.at(start.Position).trim(start.Flown)
	trim := loops.Demand{Roll: start.Flown.Roll, Pitch: start.Flown.Pitch + attack*math.Cos(start.Flown.Roll), Thrust: throttle}
	air := wind.Meet(0, start.Position, start.Flown.Airspeed)
	return &Body{
		airframe: airframe, wind: wind, air: air,
		position: start.Position, velocity: start.AirVelocity().Add(air),
		actual: trim, demands: []timedDemand{{Demand: trim}},
	}
}

// Step flies for duration under demand.
func (b *Body) Step(duration time.Duration, demand loops.Demand) {
	if duration <= 0 {
		return
	}
	b.demands = append(b.demands, timedDemand{demand, b.elapsed + b.airframe.Delay})
	for _, length := range substeps(duration, bodyStep) {
		for len(b.demands) > 1 && b.demands[1].from <= b.elapsed {
			b.demands = b.demands[1:]
		}
		before := b.velocity
		b.velocity = before.Add(b.acceleration().Scale(length.Seconds()))
		b.position = b.position.Add(before.Add(b.velocity).Scale(length.Seconds() / 2))

		inForce := b.demands[0]
		b.actual.Roll = lag(b.actual.Roll, inForce.Roll, length, b.airframe.RollLag)
		b.actual.Pitch = lag(b.actual.Pitch, inForce.Pitch, length, b.airframe.PitchLag)
		b.actual.Thrust = lag(b.actual.Thrust, min(max(inForce.Thrust, 0), 1), length, b.airframe.ThrustLag)
		b.elapsed += length
		b.air = b.wind.Meet(b.elapsed, b.position, b.velocity.Sub(b.air).Norm())
	}
}

func lag(value, target float64, elapsed, timeConstant time.Duration) float64 {
	return target + (value-target)*math.Exp(-elapsed.Seconds()/timeConstant.Seconds())
}

func (b *Body) acceleration() rollout.Vector {
	state := b.State()
	sinYaw, cosYaw := math.Sincos(state.Yaw)
	sinPath, cosPath := math.Sincos(state.Flown.Pitch)
	sinRoll, cosRoll := math.Sincos(state.Flown.Roll)
	forward := rollout.Vector{North: cosYaw * cosPath, East: sinYaw * cosPath, Down: -sinPath}
	right := rollout.Vector{North: -sinYaw, East: cosYaw}
	up := rollout.Vector{North: -cosYaw * sinPath, East: -sinYaw * sinPath, Down: -cosPath}

	attack := b.attack(state.Flown.Pitch, cosRoll)
	lift, drag := b.airframe.at(b.position).forces(state.Flown.Airspeed, attack)
	thrust := b.actual.Thrust * b.airframe.MaxThrust
	sinAttack, cosAttack := math.Sincos(attack)
	force := forward.Scale(thrust*cosAttack - drag).
		Add(up.Scale(cosRoll).Add(right.Scale(sinRoll * (1 - b.airframe.Slip))).Scale(lift + thrust*sinAttack))
	return force.Scale(1 / b.airframe.Mass).Add(rollout.Vector{Down: rollout.Gravity})
}

// In a bank only part of the angle of attack shows as pitch. The floor keeps knife-edge flight finite.
func (b *Body) attack(path, cosRoll float64) float64 {
	return (b.actual.Pitch - path) / max(cosRoll, 0.2)
}

// Stalled reports whether the wing is past the angle of its greatest lift.
func (b *Body) Stalled() bool {
	flown := b.State().Flown
	return b.airframe.LiftSlope*(b.attack(flown.Pitch, math.Cos(flown.Roll))-b.airframe.ZeroLiftAngle) > b.airframe.MaxLift
}

// State returns the true state.
func (b *Body) State() rollout.State {
	return stateOf(b.position, b.velocity.Sub(b.air), b.actual.Roll)
}

// Measured returns what perfect sensors would tell the inner loops.
func (b *Body) Measured() loops.Measured {
	return loops.Measured{Flown: b.State().Flown, Pitch: b.actual.Pitch, Thrust: b.actual.Thrust}
}

// Velocity returns the velocity over the ground.
func (b *Body) Velocity() rollout.Vector { return b.velocity }

// Wind returns the velocity of the air now, gusts included.
func (b *Body) Wind() rollout.Vector { return b.air }
