// Package wellclear keeps the aircraft well clear of manned ones: it tracks them, sees conflicts coming, and chooses how to give way.
//
// It only proposes a line to fly. The planner follows that, and the way out keeps the hard limits. Like guidance, it reads no clock.
package wellclear

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Volume is the space round another aircraft that is to be kept out of: a cylinder, unless it is Round.
type Volume struct {
	Level, Vertical float64 // from its centre, m
	Round           bool
}

// Standard and NearCollision are the volumes of ASTM F3442, for small unmanned aircraft.
var (
	Standard      = Volume{Level: 609.6, Vertical: 76.2}
	NearCollision = Volume{Level: 152.4, Vertical: 30.48}
)

// Separation returns by how much the volume must be scaled to reach an offset from its centre. Under 1 is inside.
func (v Volume) Separation(offset rollout.Vector) float64 {
	return math.Sqrt(v.squared(offset.North*offset.North+offset.East*offset.East, offset.Down))
}

func (v Volume) squared(levelSquared, vertical float64) float64 {
	level, height := levelSquared/(v.Level*v.Level), vertical*vertical/(v.Vertical*v.Vertical)
	if v.Round {
		return level + height
	}
	return max(level, height)
}

// Nearest returns the offset of the least separation, on the straight way from one offset to another.
func (v Volume) Nearest(from, to rollout.Vector) rollout.Vector {
	at := func(share float64) rollout.Vector { return from.Add(to.Sub(from).Scale(share)) }
	low, high := 0.0, 1.0
	for range 24 { // The separation is convex along a line.
		if first, second := (2*low+high)/3, (low+2*high)/3; v.Separation(at(first)) < v.Separation(at(second)) {
			high = second
		} else {
			low = first
		}
	}
	return at((low + high) / 2)
}
