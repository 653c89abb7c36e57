package mission

import (
	"cmp"
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Shares of the limits that a track is laid out with. The rest is for feedback.
const (
	bankShare  = 0.96 // of the turning force
	climbShare = 0.75
)

// Aircraft is what a track must allow for.
type Aircraft struct {
	Airspeed, Roll projection.Bounds
	TurnGain       float64
	Climb          projection.Range // the sine of the flight-path angle
	Cruise         float64          // m/s
	LoiterRadius   float64          // of a loiter that names none, m
}

// airspeed takes one that a mission asks for, or 0.
func (a *Aircraft) airspeed(asked float64) float64 {
	return a.Airspeed.Value.Clamp(cmp.Or(asked, a.Cruise))
}

func (a *Aircraft) bank() float64 {
	return math.Atan(bankShare * math.Tan(min(-a.Roll.Value.Min, a.Roll.Value.Max)))
}

// Pull is the acceleration in a turn, m/s².
func (a *Aircraft) Pull() float64 { return a.TurnGain * rollout.Gravity * math.Tan(a.bank()) }

// radius is that of a turn at a speed, m.
func (a *Aircraft) radius(speed float64) float64 { return speed * speed / a.Pull() }

// RollTime is the least in which it rolls from level into a turn, s.
func (a *Aircraft) RollTime() float64 {
	rate, acceleration := min(-a.Roll.Rate.Min, a.Roll.Rate.Max), min(-a.Roll.Acceleration.Min, a.Roll.Acceleration.Max)
	rate = min(rate, math.Sqrt(a.bank()*acceleration))
	return a.bank()/rate + rate/acceleration
}

// towards returns the down that can be reached from one in some seconds, on the way to another.
func (a *Aircraft) towards(from, to, airspeed, seconds float64) float64 {
	reach := climbShare * airspeed * seconds
	return from - min(max(from-to, reach*a.Climb.Min), reach*a.Climb.Max)
}

// climbTime is the least for a change of down, s.
func (a *Aircraft) climbTime(from, to, airspeed float64) float64 {
	return max((from-to)/a.Climb.Max, (from-to)/a.Climb.Min) / (climbShare * airspeed)
}

// pose is a position, and a course over the ground in radians clockwise from north.
type pose struct {
	at     rollout.Vector
	course float64
}

func unit(course float64) rollout.Vector {
	sin, cos := math.Sincos(course)
	return rollout.Vector{North: cos, East: sin}
}

func bearing(way rollout.Vector) float64 { return math.Atan2(way.East, way.North) }

func between(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 2*math.Pi)) }

func apart(a, b rollout.Vector) float64 { return a.Sub(b).Level().Norm() }

// cross is positive if b points to the right of a.
func cross(a, b rollout.Vector) float64 { return a.North*b.East - a.East*b.North }

// rotate turns a level vector clockwise, by the bearing of a unit vector.
func rotate(v, by rollout.Vector) rollout.Vector {
	return rollout.Vector{North: v.North*by.North - v.East*by.East, East: v.North*by.East + v.East*by.North}
}
