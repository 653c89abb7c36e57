package loops

import (
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// Autopilots advise a least airspeed some 20 % above the stall.
	fullProtection = 0.85
	recoveryPitch  = -0.1 // rad
)

var recoveryRoll = projection.Symmetric(0.25)

// Underspeed grows from 0 at the least safe airspeed to 1 at 15 % under it.
type Underspeed float64

// UnderspeedAt compares an airspeed with the least safe one.
func UnderspeedAt(airspeed, least float64) Underspeed {
	if airspeed >= least {
		return 0
	}
	return Underspeed(min((1-airspeed/least)/(1-fullProtection), 1))
}

// leastInBank raises the least safe airspeed of level flight by as much as a roll raises the stall speed.
// It stops at the least that the node plans with, so that the guard leaves an aircraft that keeps to its plan alone.
func leastInBank(level, planned, roll float64) float64 {
	const knifeEdge = 1.5 // rad
	return min(level/math.Sqrt(math.Cos(min(math.Abs(roll), knifeEdge))), max(planned, level))
}

// Ease lowers the nose and eases the bank, by as much as the aircraft is too slow.
func (u Underspeed) Ease(command rollout.Command) rollout.Command {
	command.Pitch += float64(u) * (min(command.Pitch, recoveryPitch) - command.Pitch)
	command.Roll += float64(u) * (recoveryRoll.Clamp(command.Roll) - command.Roll)
	return command
}

// Boost opens the throttle likewise.
func (u Underspeed) Boost(thrust float64) float64 { return thrust + float64(u)*(1-thrust) }
