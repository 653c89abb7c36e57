package clearance

import (
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Room is the heights above the origin at which a leg keeps a margin.
type Room struct {
	// Heights lie between the floors and the ceiling. Min is over Max where those leave none.
	Heights projection.Range
	Floor   Limit              // what sets Heights.Min; where that is +Inf, what bars every height
	Taken   []projection.Range // by obstacles and by zones with heights of their own, in no order; valid until the next call
}

// Room returns where a short leg is clear, whatever its ends' own heights: it is if both lie in one free stretch.
// The ground is tested as one disc, so a long leg loses room on a slope. No floor under lowest is looked for.
func (a *Airspace) Room(from, to rollout.Vector, margin Margin, lowest float64) Room {
	from, to = from.Level(), to.Level()
	middle, half := from.Add(to).Scale(0.5), to.Sub(from).Norm()/2
	room := Room{Heights: projection.Range{Min: lowest, Max: a.Ceiling(margin)}}
	raise := func(to float64, cause Limit) {
		if to > room.Heights.Min {
			room.Heights.Min, room.Floor = to, cause
		}
	}
	if a.fence != nil {
		if a.walls.nearLeg(from, to, margin.Beside) {
			raise(math.Inf(1), FenceWall)
			return room
		}
		raise(a.fence.Heights.Min+margin.Vertical, FenceFloor)
	}
	if a.relief.grid != nil {
		allowed := room.Heights.Min - a.floor - margin.Vertical
		if top := a.relief.highest(middle, half+margin.Level, allowed); math.IsInf(top, 1) {
			raise(top, UnknownGround)
		} else if top > allowed {
			raise(top+a.floor+margin.Vertical, TerrainFloor)
		}
	}
	if !a.besideOf.holds(middle, half+margin.Beside) {
		a.beside, a.besideOf = a.beside[:0], ball{middle, half + margin.Beside + nearReach}
		for i := range a.still {
			if offset := a.still[i].Position.Level().Sub(middle); offset.Dot(offset) < square(a.besideOf.radius+a.still[i].Radius) {
				a.beside = append(a.beside, a.still[i])
			}
		}
	}
	a.taken = a.taken[:0]
	for i := range a.beside {
		obstacle := &a.beside[i]
		if squared := square(obstacle.Radius+margin.Beside) - square(obstacle.Position.Level().DistanceToSegment(from, to)); squared > 0 {
			height, half := -obstacle.Position.Down, math.Sqrt(squared)
			a.taken = append(a.taken, projection.Range{Min: height - half, Max: height + half})
		}
	}
	a.takeByShapes(from, to, margin.Beside)
	a.taken = a.layers.take(a.taken, from, to, margin)
	room.Taken = a.taken
	return room
}
