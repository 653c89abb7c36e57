package guidance

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// MaxBoxes bounds what point clouds add to a tick.
	MaxBoxes = 2000
	// SensedID is that of every shape that comes from point clouds.
	SensedID = "points"
)

// Sensed is a change to the layer that point clouds have shown. With no tiles, it says only that clouds still come.
type Sensed struct {
	Tiles []Tile // Each replaces the last of its row and column. They must not change once given.
	// Cut is the distance, in metres, to the nearest tile that is left out for want of room; 0 if none is.
	Cut float64
}

// Tile holds the boxes of one square of the layer. With none, it is removed.
type Tile struct {
	Row, Column int
	Boxes       []Box
}

// Box reaches from its top, in metres above the origin, down to the ground.
type Box struct{ South, West, North, East, Top float64 }

// sensedLayer has an index apart from the maps', which may be far larger and seldom change.
type sensedLayer struct {
	tiles []heldTile // by row, then column
	index *rollout.Shapes
	cut   latest[float64]

	unreviewed bool // some tile is
	news       clearance.Airspace
}

type heldTile struct {
	row, column int
	shapes      []rollout.Shape
	unreviewed  bool // the routes have not been tested against it
}

func (s Sensed) apply(g *Guidance, now time.Duration) error {
	l := &g.sensed
	if len(s.Tiles) > 0 {
		tiles, err := s.patch(l.tiles)
		if err != nil {
			return fmt.Errorf("points: %w", err)
		}
		l.tiles, l.index, l.unreviewed = tiles, indexTiles(tiles, false), true
		g.world.Shapes = g.shapes.index.Join(l.index)
	}
	l.cut.set(s.Cut, now)
	return nil
}

// patch returns a copy of some tiles, with the change made.
func (s Sensed) patch(tiles []heldTile) ([]heldTile, error) {
	tiles = slices.Clone(tiles)
	for _, tile := range s.Tiles {
		fresh := heldTile{row: tile.Row, column: tile.Column, unreviewed: true}
		for _, box := range tile.Boxes {
			shape := box.shape()
			if err := checkShape(&shape); err != nil {
				return nil, err
			}
			fresh.shapes = append(fresh.shapes, shape)
		}
		i, held := slices.BinarySearchFunc(tiles, fresh, func(a, b heldTile) int { return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column)) })
		if held {
			tiles[i] = fresh
		} else {
			tiles = slices.Insert(tiles, i, fresh)
		}
	}
	boxes := 0
	for _, tile := range tiles {
		boxes += len(tile.shapes)
	}
	if boxes > MaxBoxes {
		return nil, fmt.Errorf("there would be %d boxes; the limit is %d", boxes, MaxBoxes)
	}
	return slices.DeleteFunc(tiles, func(tile heldTile) bool { return len(tile.shapes) == 0 }), nil
}

func (b Box) shape() rollout.Shape {
	return rollout.Shape{ID: SensedID, Heights: projection.Range{Min: math.Inf(-1), Max: b.Top}, Points: []rollout.Vector{
		{North: b.South, East: b.West}, {North: b.South, East: b.East}, {North: b.North, East: b.East}, {North: b.North, East: b.West},
	}}
}

func indexTiles(tiles []heldTile, onlyUnreviewed bool) *rollout.Shapes {
	taken, count := func(tile *heldTile) bool { return tile.unreviewed || !onlyUnreviewed }, 0
	for i := range tiles {
		if taken(&tiles[i]) {
			count += len(tiles[i].shapes)
		}
	}
	list := make([]rollout.Shape, 0, count)
	for i := range tiles {
		if taken(&tiles[i]) {
			list = append(list, tiles[i].shapes...)
		}
	}
	index, _ := rollout.NewShapes(list) // Each was checked as it came.
	return index
}

// reviewWays has a route searched again only if what is newly sensed lies in its way, since the layer changes several times a second.
// It waits for an open search, whose answer knows nothing of what came meanwhile.
func (g *Guidance) reviewWays() {
	l, n := &g.sensed, &g.navigation
	if !l.unreviewed || n.asked[Onward].open {
		return
	}
	l.news.Set(&rollout.World{Shapes: indexTiles(l.tiles, true)})
	l.unreviewed = false
	for i := range l.tiles {
		l.tiles[i].unreviewed = false
	}
	margin := g.policy().At(math.Inf(1), 0.5) // A route keeps the whole, so what it was searched among does not bar it.
	if r := g.followed(); r != nil && r.begun && len(r.ahead) > 0 && l.bars(r.point(), r.corners, margin) {
		n.edition++
	}
	if way := (Picture{g}).WayHome(); len(way) > 1 && l.bars(way[0], slices.Values(way[1:]), margin) {
		g.homing.moved = true
	}
}

// bars reports whether the news come within a margin of a way.
func (l *sensedLayer) bars(from rollout.Vector, corners func(func(rollout.Vector) bool), margin clearance.Margin) bool {
	left := 5000.0 // m, beyond which no sensor sees
	for to := range corners {
		if l.news.Leg(from, to, margin) != clearance.None {
			return true
		}
		if left, from = left-to.Sub(from).Norm(), to; left < 0 {
			break
		}
	}
	return false
}

// sensingReason tells the operator when the layer can no longer be relied on.
func (g *Guidance) sensingReason(now time.Duration) string {
	cut, planner := &g.sensed.cut, &g.config.Planner
	switch {
	case !cut.known:
	case !cut.fresh(now, g.config.PointsTimeout):
		return "no point clouds are being read, so nothing new is sensed"
	case cut.value > 0 && cut.value < planner.Limits.Airspeed.Value.Max*planner.Horizon().Seconds():
		return "the point clouds show more than can be held within the plan's reach; raise points.cell"
	}
	return ""
}
