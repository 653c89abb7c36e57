package bridge

import (
	"math"

	"gonum.org/v1/gonum/num/quat"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Quaternion is of unit length, and turns a vector from the body frame into the world frame.
type Quaternion struct{ W, X, Y, Z float64 }

// unitQuaternion reports false for NaN, and for a length too far from 1 to be rounding.
func unitQuaternion(wire [4]float32) (Quaternion, bool) {
	q := Quaternion{float64(wire[0]), float64(wire[1]), float64(wire[2]), float64(wire[3])}
	length := quat.Abs(q.number())
	return Quaternion{q.W / length, q.X / length, q.Y / length, q.Z / length}, math.Abs(length-1) < 0.1
}

func wireQuaternion(roll, pitch, yaw float64) [4]float32 {
	sinRoll, cosRoll := math.Sincos(roll / 2)
	sinPitch, cosPitch := math.Sincos(pitch / 2)
	sinYaw, cosYaw := math.Sincos(yaw / 2)
	return [4]float32{
		float32(cosYaw*cosPitch*cosRoll + sinYaw*sinPitch*sinRoll),
		float32(cosYaw*cosPitch*sinRoll - sinYaw*sinPitch*cosRoll),
		float32(cosYaw*sinPitch*cosRoll + sinYaw*cosPitch*sinRoll),
		float32(sinYaw*cosPitch*cosRoll - cosYaw*sinPitch*sinRoll),
	}
}

// Euler returns the angles that give q when applied as yaw, then pitch, then roll.
func (q Quaternion) Euler() (roll, pitch, yaw float64) {
	roll = math.Atan2(2*(q.W*q.X+q.Y*q.Z), 1-2*(q.X*q.X+q.Y*q.Y))
	pitch = math.Asin(min(max(2*(q.W*q.Y-q.Z*q.X), -1), 1))
	yaw = math.Atan2(2*(q.W*q.Z+q.X*q.Y), 1-2*(q.Y*q.Y+q.Z*q.Z))
	return roll, pitch, yaw
}

func (q Quaternion) toWorld(body rollout.Vector) rollout.Vector {
	turned := quat.Mul(quat.Mul(q.number(), quat.Number{Imag: body.North, Jmag: body.East, Kmag: body.Down}), quat.Conj(q.number()))
	return rollout.Vector{North: turned.Imag, East: turned.Jmag, Down: turned.Kmag}
}

func (q Quaternion) number() quat.Number {
	return quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}
}
