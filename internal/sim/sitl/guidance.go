package sitl

import (
	"cmp"
	"math"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	cruiseAirspeed = 15  // m/s
	loiterRadius   = 120 // m
	courseTime     = 2   // s, to correct a course error
	heightTime     = 4   // s, to correct a height error
	captureWidth   = 60. // m off the circle at which it is approached at 45 degrees
)

var (
	ownRoll  = projection.Symmetric(50 * math.Pi / 180) // FW_R_LIM
	ownPitch = projection.Symmetric(0.15)
)

// guidance flies the autopilot's own modes. Like the real ones', it sees no terrain and no obstacle.
type guidance struct {
	centre rollout.Vector // of the circle; its height is kept in straight flight too
	loops  loops.Loops
}

func (a *Autopilot) guide() loops.Demand {
	offset := a.body.State().Position.Sub(a.guidance.centre)
	cruise := a.config.Tuning.cruise()
	command := rollout.Command{Airspeed: cruise, Pitch: ownPitch.Clamp(min(offset.Down/heightTime, cmp.Or(a.config.Tuning.ClimbRate, 5)) / cruise)}
	if a.mode != Position && a.mode != FlyByWire {
		command.Roll = circlingRoll(offset.Level(), a.body.Velocity().Level(), a.holdRadius())
	}
	return a.guidance.loops.Step(Period, command, rollout.Command{}, a.body.Measured())
}

// circlingRoll steers clockwise onto the circle, from offset from its centre.
func circlingRoll(offset, velocity rollout.Vector, radius float64) float64 {
	course := math.Atan2(offset.East, offset.North) + math.Pi/2 + math.Atan((offset.Norm()-radius)/captureWidth)
	courseError := math.Remainder(course-math.Atan2(velocity.East, velocity.North), 2*math.Pi)
	turnRate := velocity.Norm()/radius + courseError/courseTime
	return ownRoll.Clamp(math.Atan(turnRate * velocity.Norm() / rollout.Gravity))
}
