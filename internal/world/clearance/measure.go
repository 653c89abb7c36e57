package clearance

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	probeStep  = 0.25 // m
	mostProbes = 4096 // along one leg
	// Sight is how far the edge of the known ground is looked for, and shapes beside a plan, m.
	Sight = 100
)

// Height returns the metres from the ground up to a position: NaN over unknown ground, +Inf with no terrain.
func Height(terrain *rollout.Terrain, position rollout.Vector) float64 {
	return (&rollout.World{Terrain: terrain}).HeightAboveGround(position)
}

// Known returns the level distance from a position to the edge of the known ground, negative over unknown ground.
// It looks no further than within, and returns that if it finds no edge.
func Known(terrain *rollout.Terrain, position rollout.Vector, within float64) float64 {
	known := !math.IsNaN(terrain.Height(position.North, position.East))
	// The rest is in cells.
	row, column := (position.North-terrain.North)/terrain.Spacing, (position.East-terrain.East)/terrain.Spacing
	rows, columns, least := float64(terrain.Rows-1), float64(terrain.Columns-1), within/terrain.Spacing
	if known {
		least = min(least, row, rows-row, column, columns-column)
	}
	for i := max(math.Floor(row-least), 0); i < min(row+least, rows); i++ {
		for j := max(math.Floor(column-least), 0); j < min(column+least, columns); j++ {
			south, north := terrain.Heights[int(i)*terrain.Columns+int(j):], terrain.Heights[int(i+1)*terrain.Columns+int(j):]
			if math.IsNaN(float64(south[0]+south[1]+north[0]+north[1])) == known {
				least = min(least, math.Hypot(max(i-row, row-i-1, 0), max(j-column, column-j-1, 0)))
			}
		}
	}
	if known {
		return least * terrain.Spacing
	}
	offGrid := math.Hypot(max(-row, row-rows, 0), max(-column, column-columns, 0))
	return -max(least, offGrid, 1e-9) * terrain.Spacing // The edge itself may be unknown.
}

// Leg is a straight piece of a flight, flown at a steady speed. Its ends may be one point.
type Leg struct{ From, To rollout.Vector }

// Reading is the least clearance along a leg.
type Reading struct {
	Metres  float64 // negative beyond the limit; +Inf with nothing to clear
	Share   float64 // of the leg, where that is
	Crossed float64 // the share at which the clearance is first negative, or +Inf
}

func nothing() Reading { return Reading{Metres: math.Inf(1), Crossed: math.Inf(1)} }

// At returns the position at a share of the leg, from 0 to 1.
func (l Leg) At(share float64) rollout.Vector { return l.From.Add(l.To.Sub(l.From).Scale(share)) }

// Obstacle returns the least distance to the surface of an obstacle, and the share of the leg where that is.
// The obstacle is given as it is at the end of the leg, which takes a number of seconds.
func (l Leg) Obstacle(obstacle rollout.Obstacle, seconds float64) (metres, share float64) {
	// Seen from a sphere that moves steadily, the leg is still straight.
	from := l.From.Sub(obstacle.After(-seconds).Position)
	along := l.To.Sub(obstacle.Position).Sub(from)
	if length := along.Dot(along); length > 0 {
		share = min(max(-from.Dot(along)/length, 0), 1)
	}
	return from.Add(along.Scale(share)).Norm() - obstacle.Radius, share
}

// Shape returns the least distance to a shape's surface, to a centimetre, and the share of the leg where that is.
// It gives up on what cannot come under a bound. However thin the shape, a leg that passes through it reads as negative.
func (l Leg) Shape(shape *rollout.Shape, bound float64) (metres, share float64) {
	const tolerance, finest = 0.01, 1e-3 // m
	metres, length := math.Inf(1), l.To.Sub(l.From).Norm()
	var search func(middle, half float64)
	search = func(middle, half float64) {
		here := shape.Clearance(l.At(middle))
		if here < metres {
			metres, share = here, middle
		}
		// A clearance changes no faster than the position.
		if atLeast := here - half*length; half*length > finest && (atLeast < min(metres-tolerance, bound) || atLeast < 0 && metres >= 0) {
			search(middle-half/2, half/2)
			search(middle+half/2, half/2)
		}
	}
	search(0.5, 0.5)
	return metres, share
}

// Ground measures straight down to the ground where it is known.
func (l Leg) Ground(terrain *rollout.Terrain) Reading {
	if terrain == nil {
		return nothing()
	}
	return l.probe(l.To.Sub(l.From).Level().Norm()/min(probeStep, terrain.Spacing/4), func(at rollout.Vector) float64 { return Height(terrain, at) })
}

// Known measures level to the edge of the known ground, if that is within Sight. Like Fence, it may leave out what is not under a bound.
func (l Leg) Known(terrain *rollout.Terrain, bound float64) Reading {
	if terrain == nil {
		return nothing()
	}
	bound, length := min(max(bound, 0), Sight), l.To.Sub(l.From).Level().Norm()
	if length < Sight && Known(terrain, l.From, bound+length+1) > bound+length {
		return nothing()
	}
	reading := l.probe(length/min(probeStep, terrain.Spacing/4), func(at rollout.Vector) float64 {
		if math.IsNaN(Height(terrain, at)) {
			return Known(terrain, at, Sight)
		}
		return Known(terrain, at, bound+1)
	})
	if reading.Metres >= bound {
		return nothing()
	}
	return reading
}

// Fence measures to the FenceWall, FenceFloor or FenceCeiling. It gives up on a leg that cannot come under a bound, or under 0.
func (l Leg) Fence(fence *rollout.Fence, part Limit, bound float64) Reading {
	if fence == nil {
		return nothing()
	}
	clearance := func(at rollout.Vector) float64 {
		switch part {
		case FenceFloor:
			return -at.Down - fence.Heights.Min
		case FenceCeiling:
			return fence.Heights.Max + at.Down
		default:
			return fence.WallClearance(at)
		}
	}
	length := l.To.Sub(l.From).Norm()
	// A clearance changes no faster than the position.
	if clearance(l.From)-length >= max(bound, 0) {
		return nothing()
	}
	return l.probe(length/probeStep, clearance)
}

// probe divides the leg into more than a number of steps. It passes over NaN.
func (l Leg) probe(steps float64, clearance func(rollout.Vector) float64) Reading {
	reading, probes := nothing(), int(min(steps, mostProbes))+1
	for i := range probes + 1 {
		share := float64(i) / float64(probes)
		if metres := clearance(l.At(share)); metres < reading.Metres {
			if reading.Metres, reading.Share = metres, share; metres < 0 {
				reading.Crossed = min(reading.Crossed, share)
			}
		}
	}
	return reading
}
