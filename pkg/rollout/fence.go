package rollout

import (
	"errors"
	"fmt"
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
)

// MaxFenceVertices bounds the corners and circles of one fence, several times what an autopilot stores.
const MaxFenceVertices = 2000

// maxLayeredInclusions bounds the zones to stay inside that have heights of their own.
const maxLayeredInclusions = 16

// Zone is a polygon, which may be concave, or else a circle. The Down of its points is not used.
type Zone struct {
	Polygon []Vector // in either direction; the last corner joins the first
	Centre  Vector
	Radius  float64 // m
	Exclude bool    // stay outside it, rather than inside
	// Heights are its own floor and ceiling, in metres above down = 0. Either may be infinite. With nil it reaches all heights.
	Heights *projection.Range
}

// Fence is the space in which to stay. Start from NewFence.
type Fence struct {
	Zones []Zone
	// Union allows any one inclusion zone. Without it the aircraft stays inside all of them.
	Union bool
	// Heights are the floor and the ceiling, in metres above down = 0. Either may be infinite.
	Heights projection.Range
}

// NewFence returns a fence with no floor and no ceiling.
func NewFence(zones ...Zone) *Fence {
	return &Fence{Zones: zones, Heights: projection.Symmetric(math.Inf(1))}
}

// Validate reports a fence that encloses nothing, is not finite, or is too large.
func (f *Fence) Validate() error {
	if !(f.Heights.Min < f.Heights.Max) {
		return fmt.Errorf("the fence's floor, %g m, must be under its ceiling, %g m", f.Heights.Min, f.Heights.Max)
	}
	vertices, layered := 0, 0
	for i, zone := range f.Zones {
		if vertices += max(len(zone.Polygon), 1); vertices > MaxFenceVertices {
			return fmt.Errorf("the fence has more than %d vertices, which is the limit", MaxFenceVertices)
		}
		if err := zone.validate(); err != nil {
			return fmt.Errorf("zone %d of the fence %w", i+1, err)
		}
		if zone.Heights != nil && !zone.Exclude {
			if layered++; layered > maxLayeredInclusions {
				return fmt.Errorf("more than %d zones to stay inside have a floor or a ceiling of their own, which is the limit", maxLayeredInclusions)
			}
		}
	}
	return nil
}

func (z Zone) validate() error {
	if len(z.Polygon) == 0 && !(z.Centre.Finite() && finite(z.Radius) && z.Radius > 0) {
		return errors.New("needs corners, or a finite centre and a positive radius")
	}
	if count := len(z.Polygon); count == 1 || count == 2 {
		return fmt.Errorf("has %d corners; a polygon needs 3", count)
	}
	if z.Heights != nil && !(z.Heights.Min < z.Heights.Max) {
		return fmt.Errorf("has a floor of %g m, which must be under its ceiling, %g m", z.Heights.Min, z.Heights.Max)
	}
	for _, corner := range z.Polygon {
		if !corner.Finite() {
			return errors.New("has a corner that is not finite")
		}
	}
	return nil
}

// Clearance returns the distance in metres from a position to the nearest wall, floor or ceiling. It is negative
// where the fence forbids flight, and +Inf with a nil fence.
func (f *Fence) Clearance(position Vector) float64 {
	if f == nil {
		return math.Inf(1)
	}
	return min(f.WallClearance(position), f.HeightClearance(position))
}

// WallClearance is Clearance to the zones alone, without the fence's floor and ceiling. Where zones overlap it may be an underestimate.
func (f *Fence) WallClearance(position Vector) float64 { return f.StretchedClearance(position, 1) }

// StretchedClearance is WallClearance with the distances to the zones' own floors and ceilings multiplied
// by a factor. One test can then ask for a wide margin from walls, and a narrow one in height.
func (f *Fence) StretchedClearance(position Vector, stretch float64) float64 {
	least, best, united := math.Inf(1), math.Inf(-1), false
	for i := range f.Zones {
		zone := &f.Zones[i]
		if clearance := zone.clearance(position, stretch); f.Union && !zone.Exclude {
			best, united = max(best, clearance), true
		} else {
			least = min(least, clearance)
		}
	}
	if united {
		return min(least, best)
	}
	return least
}

// HeightClearance is Clearance without the walls.
func (f *Fence) HeightClearance(position Vector) float64 {
	return depthBetween(f.Heights, position)
}

// Clearance returns the distance to the zone's edge, negative on its forbidden side. Off the rim of a floor or a ceiling it is an underestimate.
func (z *Zone) Clearance(position Vector) float64 { return z.clearance(position, 1) }

func (z *Zone) clearance(position Vector, stretch float64) float64 {
	depth := z.Radius - position.Sub(z.Centre).Level().Norm()
	if len(z.Polygon) > 0 {
		depth = depthInPolygon(z.Polygon, position)
	}
	if z.Heights != nil {
		depth = min(depth, stretch*depthBetween(*z.Heights, position))
	}
	if z.Exclude {
		return -depth
	}
	return depth
}

// depthInPolygon returns the level distance to the outline, negative outside. One or two corners have no inside.
func depthInPolygon(corners []Vector, position Vector) float64 {
	nearest, side := math.Inf(1), -1.0
	from := corners[len(corners)-1]
	for _, to := range corners {
		nearest = min(nearest, squaredLevelDistance(position, from, to))
		// Each edge that lies due east changes the side.
		if (from.North > position.North) != (to.North > position.North) &&
			position.East < lerp(from.East, to.East, (position.North-from.North)/(to.North-from.North)) {
			side = -side
		}
		from = to
	}
	return side * math.Sqrt(nearest)
}

// squaredLevelDistance is to the segment between from and to. Every step of a track asks it of every edge, so it takes no root.
func squaredLevelDistance(position, from, to Vector) float64 {
	north, east := position.North-from.North, position.East-from.East
	alongNorth, alongEast := to.North-from.North, to.East-from.East
	if ahead, length := north*alongNorth+east*alongEast, alongNorth*alongNorth+alongEast*alongEast; ahead >= length {
		north, east = north-alongNorth, east-alongEast
	} else if ahead > 0 {
		return square(north*alongEast-east*alongNorth) / length
	}
	return north*north + east*east
}
