package router

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mostPosts = 160_000
	// A barred edge costs this many times its length. It is not left out, since a passage may lie between two posts.
	barredCost = 1000
)

// field estimates the metres still to fly. It is searched backwards from the target on a coarse grid, as if turns were free.
type field struct {
	*journey
	area          geo.Area
	spacing       float64 // m
	rows, columns int
	posts         []post
}

type post struct {
	cost    float64 // m
	heights span    // from which it costs no more
	room    span    // empty where there is none
	settled bool
	barred  bool // the cheapest way on crosses a barred edge
}

// bounds holds all that a route could have to go round.
func (j *journey) bounds() geo.Area {
	pad, world := 6*j.radius+j.whole.Beside, j.World
	area := geo.Around(pad, j.start.at, j.target)
	for _, obstacle := range world.Obstacles {
		area = area.Join(geo.Around(pad+obstacle.Radius, obstacle.Position))
	}
	if world.Fence != nil {
		for _, zone := range world.Fence.Zones {
			if len(zone.Polygon) > 0 {
				area = area.Join(geo.Around(pad, zone.Polygon...))
			} else {
				area = area.Join(geo.Around(pad+zone.Radius, zone.Centre))
			}
		}
	}
	if grid := world.Terrain; grid != nil { // There is no flying off it.
		area = geo.Area{South: grid.North, West: grid.East, North: grid.North + float64(grid.Rows-1)*grid.Spacing, East: grid.East + float64(grid.Columns-1)*grid.Spacing}
		area = area.Join(geo.Around(0, j.target))
	}
	// What is very far off would only coarsen the grid.
	near := geo.Around(max(20_000, 2*j.target.Level().Sub(j.start.at).Norm(), pad), j.start.at, j.target)
	return geo.Area{South: max(area.South, near.South), West: max(area.West, near.West), North: min(area.North, near.North), East: min(area.East, near.East)}
}

// moves are to the sixteen neighbours, which measure any direction to 3 %.
var moves = [...][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {1, -1}, {-1, 1}, {-1, -1}, {2, 1}, {2, -1}, {-2, 1}, {-2, -1}, {1, 2}, {1, -2}, {-1, 2}, {-1, -2}}

func newField(j *journey) *field {
	f := &field{journey: j, area: j.bounds()}
	north, east := f.area.North-f.area.South, f.area.East-f.area.West
	f.spacing = max(min(j.radius/2, 50), math.Sqrt(north*east/mostPosts), max(north, east)/(mostPosts/8))
	f.rows, f.columns = int(north/f.spacing)+2, int(east/f.spacing)+2
	f.posts = make([]post, f.rows*f.columns)
	for i := range f.posts {
		f.posts[i] = post{cost: math.Inf(1), room: f.roomAt(f.position(i))}
	}
	var open queue
	for _, i := range f.around(j.target) {
		if at := f.position(i); j.barred == free && f.parted(at, j.target) { // It is behind a thin wall.
			f.posts[i].cost, f.posts[i].heights, f.posts[i].barred = barredCost*f.spacing, j.arrival, true
			open.push(f.posts[i].cost, i)
			continue
		}
		f.posts[i].cost, f.posts[i].heights = f.position(i).Sub(j.target.Level()).Norm(), j.arrival
		open.push(f.posts[i].cost, i)
	}
	for len(open) > 0 && j.ctx.Err() == nil {
		if i := open.pop(); !f.posts[i].settled {
			f.posts[i].settled = true
			f.spread(i, &open)
		}
	}
	return f
}

// roomAt takes the obstacles at a place for one, which leaves the room over it, or else that under it.
func (f *field) roomAt(at rollout.Vector) span {
	room := f.airspace.Room(at, at, f.whole, f.useful.Min)
	fits := between(room.Heights.Min, min(room.Heights.Max, f.useful.Max, f.bandTop(at, math.Inf(1))))
	for _, taken := range room.Taken {
		fits = fits.without(taken)
	}
	return fits.hull()
}

func (f *field) spread(i int, open *queue) {
	to, at := &f.posts[i], f.position(i)
	for _, move := range moves {
		row, column := i/f.columns+move[0], i%f.columns+move[1]
		if row < 0 || row >= f.rows || column < 0 || column >= f.columns || f.posts[row*f.columns+column].settled {
			continue
		}
		from, way := &f.posts[row*f.columns+column], rollout.Vector{North: float64(-move[0]), East: float64(-move[1])}.Scale(f.spacing)
		length := way.Norm()
		if to.cost+length >= from.cost {
			continue
		}
		climb, sink := f.gradients(way)
		cost, needed := length, span{Min: to.heights.Min - climb*length, Max: to.heights.Max + sink*length}
		barred := from.room.Min > from.room.Max || f.parted(at.Sub(way), at)
		if barred {
			cost, needed = barredCost*length, to.heights
		} else {
			cost += f.detour(from.room, needed)
			needed = span{Min: from.room.Clamp(needed.Min), Max: from.room.Clamp(needed.Max)}
		}
		if to.cost+cost < from.cost {
			from.cost, from.heights, from.barred = to.cost+cost, needed, barred || to.barred
			open.push(from.cost, row*f.columns+column)
		}
	}
}

// parted reports a wall between two places.
func (f *field) parted(from, to rollout.Vector) bool {
	return f.World.Fence != nil && len(f.World.Fence.Zones) > 0 &&
		f.airspace.Room(from, to, clearance.Margin{Beside: 1}, math.MaxFloat64).Floor == clearance.FenceWall
}

// detour returns the metres that it takes to get from some heights to others.
func (f *field) detour(from, to span) float64 {
	return max((to.Min-from.Max)/f.climb, (from.Min-to.Max)/f.sink, 0)
}

func (f *field) position(i int) rollout.Vector {
	return rollout.Vector{North: f.area.South + float64(i/f.columns)*f.spacing, East: f.area.West + float64(i%f.columns)*f.spacing}
}

func (f *field) around(at rollout.Vector) [4]int {
	row := min(max(int((at.North-f.area.South)/f.spacing), 0), f.rows-2)
	i := row*f.columns + min(max(int((at.East-f.area.West)/f.spacing), 0), f.columns-2)
	return [...]int{i, i + 1, i + f.columns, i + f.columns + 1}
}

// cutOff reports that the grid has no way from a place to the target.
func (f *field) cutOff(at rollout.Vector) bool {
	for _, i := range f.around(at) {
		if !f.posts[i].barred {
			return false
		}
	}
	return true
}

// estimate is +Inf outside the bounds.
func (f *field) estimate(p *place) float64 {
	least, reached := math.Inf(1), p.heights.hull()
	if !f.area.Holds(geo.Around(0, p.at)) {
		return least
	}
	for _, i := range f.around(p.at) {
		least = min(least, f.posts[i].cost+max(f.position(i).Sub(p.at).Norm(), f.detour(reached, f.posts[i].heights)))
	}
	return least
}
