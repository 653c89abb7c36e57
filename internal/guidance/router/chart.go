package router

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const mostPosts = 160_000

// chart is a coarse grid over all that a leg could have to go round. A post is surveyed when it is first asked for.
type chart struct {
	leg           *journey
	area          geo.Area
	spacing       float64 // m
	rows, columns int
	posts         sparse[post]
}

type post struct {
	at       rollout.Vector // in its cell; off the middle if there is no room there
	room     span           // empty where there is none
	clear    float64        // of the walls, at least, m
	surveyed bool
}

func (p *post) open() bool { return p.room.Min <= p.room.Max }

// sparse is an array that takes memory only where it is used.
type sparse[T any] []*[strip]T

const strip = 32

func newSparse[T any](size int) sparse[T] { return make(sparse[T], size/strip+1) }

func (s sparse[T]) at(i int) *T {
	if s[i/strip] == nil {
		s[i/strip] = new([strip]T)
	}
	return &s[i/strip][i%strip]
}

// bounds holds all that a route could have to go round.
func (j *journey) bounds() geo.Area {
	pad, world := 6*j.radius+j.whole.Beside, j.World
	area := geo.Around(pad, j.start.at, j.target)
	for _, shape := range world.Shapes.All() {
		area = area.Join(geo.Around(pad+shape.Radius, shape.Points...))
	}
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

func newChart(j *journey) *chart {
	c := &chart{leg: j, area: j.bounds()}
	north, east := c.area.North-c.area.South, c.area.East-c.area.West
	c.spacing = max(min(j.radius/2, 50), math.Sqrt(north*east/mostPosts), max(north, east)/(mostPosts/8))
	c.rows, c.columns = int(north/c.spacing)+2, int(east/c.spacing)+2
	c.posts = newSparse[post](c.rows * c.columns)
	return c
}

// moves are to the sixteen neighbours, which measure any direction to 3 %. The first eight are adjacent.
var moves = [...][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {1, -1}, {-1, 1}, {-1, -1}, {2, 1}, {2, -1}, {-2, 1}, {-2, -1}, {1, 2}, {1, -2}, {-1, 2}, {-1, -2}}

const adjacent = 8

func (c *chart) way(move [2]int) rollout.Vector {
	return rollout.Vector{North: float64(move[0]) * c.spacing, East: float64(move[1]) * c.spacing}
}

func (c *chart) has(row, column int) bool {
	return row >= 0 && row < c.rows && column >= 0 && column < c.columns
}

func (c *chart) post(i int) *post {
	p := c.posts.at(i)
	if p.surveyed {
		return p
	}
	middle := c.way([2]int{i / c.columns, i % c.columns}).Add(rollout.Vector{North: c.area.South, East: c.area.West})
	*p = post{at: middle, room: c.roomAt(middle), clear: math.Inf(1), surveyed: true}
	for k := 0; k < adjacent && !p.open(); k++ { // A passage may lie between two posts.
		p.at = middle.Add(c.way(moves[k]).Scale(1.0 / 3))
		p.room = c.roomAt(p.at)
	}
	if fence := c.leg.World.Fence; fence != nil && p.open() {
		p.clear = max(fence.WallClearance(p.at), 0)
	}
	return p
}

// roomAt takes the obstacles at a place for one, which leaves the room over it, or else that under it.
func (c *chart) roomAt(at rollout.Vector) span {
	j := c.leg
	room := j.airspace.Room(at, at, j.whole, j.useful.Min)
	fits := between(room.Heights.Min, min(room.Heights.Max, j.useful.Max, j.bandTop(at, math.Inf(1)), math.MaxFloat32))
	for _, taken := range room.Taken {
		fits = fits.without(taken)
	}
	return fits.hull()
}

// sees reports that a post is open, with no wall between it and a place that is some metres clear of them.
func (c *chart) sees(p *post, at rollout.Vector, metres float64) bool {
	way := p.at.Sub(at)
	return p.open() && (way.Dot(way) < (p.clear+metres)*(p.clear+metres) ||
		c.leg.airspace.Room(p.at, at, clearance.Margin{}, math.MaxFloat64).Floor != clearance.FenceWall)
}

// joined reports that a move can be made from a post. A long one may not jump a closed post.
func (c *chart) joined(i, move int) bool {
	rows, columns := moves[move][0], moves[move][1]
	to := i + rows*c.columns + columns
	if half := rows/2*c.columns + columns/2; move >= adjacent && (!c.post(i+half).open() || !c.post(to-half).open()) {
		return false
	}
	return c.sees(c.post(to), c.post(i).at, c.post(i).clear)
}

// near appends the posts that a place sees: those of its cell or, with none there, those of the cells beside it.
func (c *chart) near(at rollout.Vector, found []int) []int {
	south, west := int(math.Floor((at.North-c.area.South)/c.spacing)), int(math.Floor((at.East-c.area.West)/c.spacing))
	for reach := 0; reach < 2 && len(found) == 0; reach++ {
		for row := south - reach; row <= south+1+reach; row++ {
			for column := west - reach; column <= west+1+reach; column++ {
				if i := row*c.columns + column; c.has(row, column) && c.sees(c.post(i), at.Level(), 0) {
					found = append(found, i)
				}
			}
		}
	}
	return found
}

// mayCircle is false only where the posts show that no circle passes through one of them.
func (c *chart) mayCircle(i int) bool {
	radius := 0.85 * c.leg.wayOutRadius / c.spacing
	if radius < 1.5 {
		return true
	}
	var spokes [adjacent][2]int
	for k, move := range moves[:adjacent] {
		reach := int(math.Round(radius / math.Sqrt(float64(move[0]*move[0]+move[1]*move[1]))))
		spokes[k] = [2]int{move[0] * reach, move[1] * reach}
	}
centres:
	for _, centre := range spokes {
		for _, spoke := range spokes {
			if row, column := i/c.columns+centre[0]+spoke[0], i%c.columns+centre[1]+spoke[1]; !c.has(row, column) || !c.post(row*c.columns+column).open() {
				continue centres
			}
		}
		return true
	}
	return false
}
