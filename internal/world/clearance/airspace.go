package clearance

import (
	"cmp"
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	shortestPiece = 3.0   // m; a line over terrain is tested as a chain of discs
	nearReach     = 100.0 // m of track for which one list of obstacles serves
)

// Airspace proves legs and circles clear of a world's hard limits. It never passes one that is not.
// The zero value is ready for Set, and reuses its memory.
type Airspace struct {
	relief relief
	floor  float64        // above the terrain, m
	fence  *rollout.Fence // without the zones that layers stand for
	walls  walls
	layers layers
	shapes *rollout.Shapes
	still  []rollout.Obstacle

	// Successive legs lie close together, so each search serves several.
	near     []rollout.Obstacle
	nearOf   ball // where near has all that matter
	local    localShapes
	beside   []rollout.Obstacle // as near, at any height
	besideOf ball
	taken    []projection.Range
}

type ball struct {
	centre rollout.Vector
	radius float64
}

func (b *ball) holds(centre rollout.Vector, radius float64) bool {
	offset := centre.Sub(b.centre)
	return radius < b.radius && offset.Dot(offset) < square(b.radius-radius)
}

// Set takes the limits of a world.
func (a *Airspace) Set(world *rollout.World) {
	a.relief.set(world.Terrain)
	a.fence = a.layers.set(world.Fence)
	a.walls.set(a.fence)
	a.floor, a.shapes, a.still, a.nearOf = world.Band.Min, world.Shapes, a.still[:0], ball{}
	a.local.of = ball{}
	a.besideOf = ball{}
	for i := range world.Obstacles {
		if obstacle := &world.Obstacles[i]; obstacle.Velocity == (rollout.Vector{}) {
			a.still = append(a.still, *obstacle)
		}
	}
}

// HasSides reports whether anything but a level floor and ceiling limits the flight.
func (a *Airspace) HasSides() bool {
	return a.relief.grid != nil || len(a.still) > 0 || a.shapes != nil || len(a.layers.list) > 0 || a.fence != nil && len(a.fence.Zones) > 0
}

// Ceiling returns the greatest height above the origin that keeps a margin.
func (a *Airspace) Ceiling(margin Margin) float64 {
	if a.fence == nil {
		return math.Inf(1)
	}
	return a.fence.Heights.Max - margin.Vertical
}

// Leg returns a limit that a straight leg comes within a margin of, or None.
func (a *Airspace) Leg(from, to rollout.Vector, margin Margin) Limit {
	way := to.Sub(from)
	middle, half := from.Add(way.Scale(0.5)), way.Norm()/2
	switch {
	case !(half < math.Inf(1)):
		return UnknownGround
	case -min(from.Down, to.Down) > a.Ceiling(margin):
		return FenceCeiling
	case a.fence != nil && -max(from.Down, to.Down) < a.fence.Heights.Min+margin.Vertical:
		return FenceFloor
	case a.fence != nil && (a.walls.nearLeg(from, to, margin.Beside) || a.layers.bar(from, to, margin)):
		return FenceWall
	}
	if !a.nearOf.holds(middle, half+margin.Beside) {
		a.near, a.nearOf = a.near[:0], ball{middle, half + margin.Beside + nearReach}
		for i := range a.still {
			if offset := a.still[i].Position.Sub(middle); offset.Dot(offset) < square(a.nearOf.radius+a.still[i].Radius) {
				a.near = append(a.near, a.still[i])
			}
		}
	}
	for i := range a.near {
		obstacle := &a.near[i]
		if offset, reach := obstacle.Position.Sub(middle), obstacle.Radius+margin.Beside; offset.Dot(offset) < square(reach+half) &&
			obstacle.Position.DistanceToSegment(from, to) < reach {
			return Obstacle
		}
	}
	if a.shapes != nil && a.nearShape(from, to, margin.Beside) {
		return Obstacle
	}
	if a.relief.grid == nil {
		return None
	}
	if allowed := -max(from.Down, to.Down) - a.floor - margin.Vertical; a.relief.highest(middle, half+margin.Level, allowed) <= allowed {
		return None
	}
	return cmp.Or(a.legOverGround(from, from, margin), a.legOverGround(to, to, margin), a.legOverGround(from, to, margin))
}

// legOverGround tests the ground to each side of a leg, but not beyond its ends.
func (a *Airspace) legOverGround(from, to rollout.Vector, margin Margin) Limit {
	middle, half := from.Add(to).Scale(0.5), to.Sub(from).Level().Norm()/2
	allowed := -max(from.Down, to.Down) - a.floor - margin.Vertical
	switch top := a.relief.highest(middle, math.Sqrt(square(half)+square(margin.Level)), allowed); {
	case top <= allowed:
		return None
	case 2*half > max(margin.Level, shortestPiece):
		if limit := a.legOverGround(from, middle, margin); limit != None {
			return limit
		}
		return a.legOverGround(middle, to, margin)
	case math.IsInf(top, 1):
		return UnknownGround
	}
	return TerrainFloor
}

// Ring is a level circle.
type Ring struct {
	Centre rollout.Vector
	Radius float64 // m
	Filled bool    // all that is inside it counts too
}

// Lowest returns the least height above the origin, from the ring's own upward, at which all of the ring keeps a margin.
// The limit is what bars it at its own height. With no such height, the height is +Inf.
func (a *Airspace) Lowest(ring Ring, margin Margin) (height float64, limit Limit) {
	height = -ring.Centre.Down
	raise := func(to float64, cause Limit) {
		if to > height {
			height, limit = to, cause
		}
	}
	if a.fence != nil {
		if a.walls.nearRing(ring, margin.Beside) {
			return math.Inf(1), FenceWall
		}
		raise(a.fence.Heights.Min+margin.Vertical, FenceFloor)
	}
	if a.relief.grid != nil {
		allowed := height - a.floor - margin.Vertical
		if top := a.groundUnder(ring, margin.Level, allowed); math.IsInf(top, 1) {
			return top, UnknownGround
		} else if top > allowed {
			raise(top+a.floor+margin.Vertical, TerrainFloor)
		}
	}
	for {
		before := height
		raise(a.solidTop(ring, height, height, margin), Obstacle)
		if raise(a.layers.top(ring, height, height, margin), FenceWall); !(height > before) {
			break
		}
	}
	switch {
	case height <= a.Ceiling(margin):
		return height, limit
	case limit == None:
		return math.Inf(1), FenceCeiling
	}
	return math.Inf(1), limit
}

// ObstacleTop returns the height that clears the obstacles which a ring would meet between two heights, and
// the zones that have heights of their own. With none it is the lower, and it may be +Inf.
func (a *Airspace) ObstacleTop(ring Ring, low, high float64, margin Margin) float64 {
	return max(a.solidTop(ring, low, high, margin), a.layers.top(ring, low, high, margin))
}

func (a *Airspace) solidTop(ring Ring, low, high float64, margin Margin) float64 {
	top := a.shapeTop(ring, low, high, margin.Beside)
	for i := range a.still {
		obstacle := &a.still[i]
		reach, height := obstacle.Radius+margin.Beside, -obstacle.Position.Down
		squared := square(obstacle.Position.North-ring.Centre.North) + square(obstacle.Position.East-ring.Centre.East)
		if squared >= square(ring.Radius+reach) {
			continue
		}
		aside := math.Sqrt(squared) - ring.Radius
		if ring.Filled {
			aside = max(aside, 0)
		}
		// Where the ring misses the sphere, the root is NaN.
		if half := math.Sqrt(square(reach) - square(aside)); height-half < high {
			top = max(top, height+half)
		}
	}
	return top
}

func (a *Airspace) groundUnder(ring Ring, reach, atLeast float64) float64 {
	if ring.Filled {
		return a.relief.highest(ring.Centre, ring.Radius+reach, atLeast)
	}
	pieces := math.Ceil(2 * math.Pi * ring.Radius / max(reach, shortestPiece, ring.Radius/50))
	sin, cos := math.Sincos(2 * math.Pi / pieces)
	// A disc must reach the outer edge of the band, half way to the next one.
	reach = math.Sqrt(square(reach) + square(math.Pi*ring.Radius/pieces)*(1+reach/ring.Radius))
	spoke := rollout.Vector{North: ring.Radius}
	for range int(pieces) {
		atLeast = a.relief.highest(ring.Centre.Add(spoke), reach, atLeast)
		spoke = rollout.Vector{North: spoke.North*cos - spoke.East*sin, East: spoke.North*sin + spoke.East*cos}
	}
	return atLeast
}
