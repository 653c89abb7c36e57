package sitl

import (
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// This file shares no formula with the bridge, so that a wrong sign there cannot cancel one here.

// angles returns the Euler angles of the fuselage.
func (a *Autopilot) angles() (roll, pitch, yaw float64) {
	state, pitch := a.body.State(), a.body.Measured().Pitch
	return state.Flown.Roll, pitch, state.Yaw
}

func (a *Autopilot) attitude() quat.Number { return rotation(a.angles()) }

func rotation(roll, pitch, yaw float64) quat.Number {
	return quat.Mul(quat.Exp(quat.Number{Kmag: yaw / 2}), quat.Mul(quat.Exp(quat.Number{Jmag: pitch / 2}), quat.Exp(quat.Number{Imag: roll / 2})))
}

func toWire(q quat.Number) [4]float32 {
	return [4]float32{float32(q.Real), float32(q.Imag), float32(q.Jmag), float32(q.Kmag)}
}

// eulerAngles reads the angles off the body's axes. They are NaN for a quaternion that is zero or not finite.
func eulerAngles(wire [4]float32) (roll, pitch, yaw float64) {
	q := quat.Number{Real: float64(wire[0]), Imag: float64(wire[1]), Jmag: float64(wire[2]), Kmag: float64(wire[3])}
	axis := func(body quat.Number) quat.Number { return quat.Mul(quat.Mul(q, body), quat.Inv(q)) }
	nose, wing, belly := axis(quat.Number{Imag: 1}), axis(quat.Number{Jmag: 1}), axis(quat.Number{Kmag: 1})
	return math.Atan2(wing.Kmag, belly.Kmag), math.Atan2(-nose.Kmag, math.Hypot(nose.Imag, nose.Jmag)), math.Atan2(nose.Jmag, nose.Imag)
}

// turnRates returns the body rates of a small turn from one attitude to another.
func turnRates(from, to quat.Number, elapsed time.Duration) rollout.Vector {
	turn := quat.Mul(quat.Conj(from), to)
	return rollout.Vector{North: turn.Imag, East: turn.Jmag, Down: turn.Kmag}.Scale(math.Copysign(2, turn.Real) / elapsed.Seconds())
}
