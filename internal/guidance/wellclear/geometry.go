package wellclear

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

func unit(heading float64) rollout.Vector {
	sin, cos := math.Sincos(heading)
	return rollout.Vector{North: cos, East: sin}
}

func bearing(way rollout.Vector) float64 { return math.Atan2(way.East, way.North) }

// turnTo returns the shorter turn from one heading to another, positive to the right.
func turnTo(from, to float64) float64 { return math.Remainder(to-from, 2*math.Pi) }

// cross is positive if b points to the right of a.
func cross(a, b rollout.Vector) float64 { return a.North*b.East - a.East*b.North }

// rotate turns the level part of a vector to the right, and drops the rest.
func rotate(v rollout.Vector, angle float64) rollout.Vector {
	by := unit(angle)
	return rollout.Vector{North: v.North*by.North - v.East*by.East, East: v.North*by.East + v.East*by.North}
}

// Whereabouts words an offset from the aircraft, for the operator.
func Whereabouts(offset rollout.Vector) string {
	const level = 15 // m
	compass, height := [...]string{"N", "NE", "E", "SE", "S", "SW", "W", "NW"}, "level"
	if offset.Down > level {
		height = fmt.Sprintf("%.0f m below", offset.Down)
	} else if offset.Down < -level {
		height = fmt.Sprintf("%.0f m above", -offset.Down)
	}
	point := int(math.Round(bearing(offset)/(math.Pi/4))+8) % len(compass)
	return fmt.Sprintf("%.1f km %s, %s", offset.Level().Norm()/1000, compass[point], height)
}

func clamp(value, low, high float64) float64 { return min(max(value, low), high) }
