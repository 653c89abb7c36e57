package geo

import (
	"context"
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// Posts stand at half the file's cell size, within these bounds in metres, unless a side would then pass maxWindowPosts.
	finestSpacing, coarsestSpacing = 4, 15
	maxWindowPosts                 = 2000
	// Along a row, latitude and longitude are worked out at every so many posts, and are as good as linear in between.
	knotStride  = 16
	leastCosine = 0.05 // of a latitude, so that a step east stays finite at a pole
)

// Area is a level rectangle of the local frame, in metres.
type Area struct{ South, West, North, East float64 }

// Around returns the least area that holds some points, at least one, with a margin.
func Around(margin float64, points ...rollout.Vector) Area {
	area := Area{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}
	for _, point := range points {
		area = area.Join(Area{point.North - margin, point.East - margin, point.North + margin, point.East + margin})
	}
	return area
}

// Join returns the least area that holds both.
func (a Area) Join(b Area) Area {
	return Area{min(a.South, b.South), min(a.West, b.West), max(a.North, b.North), max(a.East, b.East)}
}

// Holds reports whether all of b is inside.
func (a Area) Holds(b Area) bool { return a.Join(b) == a }

// mesh is a grid whose steps north and east may differ, as they do in degrees.
type mesh struct {
	south, west         float64 // the first post
	northStep, eastStep float64
	posts               rollout.Terrain // from 0, 0, with a spacing of 1
}

func (m *mesh) height(latitude, longitude float64) float64 {
	return m.posts.Height((latitude-m.south)/m.northStep, (longitude-m.west)/m.eastStep)
}

// highest returns the highest post of the cells that a square touches, whose side is in degrees of latitude.
func (m *mesh) highest(latitude, longitude, side float64) float64 {
	span := func(at, side float64) (first, last int) {
		reach := max(side-1, 0) / 2
		return int(math.Floor(at - reach)), int(math.Ceil(at + reach))
	}
	south, north := span((latitude-m.south)/m.northStep, side/m.northStep)
	west, east := span((longitude-m.west)/m.eastStep, side/m.eastStep/max(math.Cos(latitude*degree), leastCosine))
	if south < 0 || west < 0 || north >= m.posts.Rows || east >= m.posts.Columns {
		return math.NaN()
	}
	highest := float32(math.Inf(-1))
	for row := south; row <= north; row++ {
		highest = max(highest, slices.Max(m.posts.Heights[row*m.posts.Columns:][west:east+1]))
	}
	return float64(highest)
}

// Read returns the ground of an area, and reads no more of the file than that. A local grid comes back whole.
func (e *Elevation) Read(ctx context.Context, origin Origin, area Area) (*rollout.Terrain, error) {
	if e.Local != nil {
		return e.Local, nil
	}
	if !Around(2*MaxRange, rollout.Vector{}).Holds(area) {
		return nil, e.place.Errorf("the ground is needed more than %d km from the origin, where the local frame does not hold", 2*MaxRange/1000)
	}
	fitting := max(area.North-area.South, area.East-area.West) / maxWindowPosts
	return e.read(ctx, origin, area, max(min(max(math.Round(e.cell/2), finestSpacing), coarsestSpacing), math.Ceil(fitting)))
}

func (e *Elevation) read(ctx context.Context, origin Origin, area Area, spacing float64) (*rollout.Terrain, error) {
	// Posts stand at multiples of the spacing, so that the ground stays put when the window moves.
	terrain := &rollout.Terrain{North: math.Floor(area.South/spacing) * spacing, East: math.Floor(area.West/spacing) * spacing, Spacing: spacing}
	terrain.Rows, terrain.Columns = int((area.North-terrain.North)/spacing)+2, int((area.East-terrain.East)/spacing)+2
	knots, perRow := locatePosts(terrain, origin)
	source, thinned := e.whole, spacing > e.cell
	if source == nil {
		source = meshOver(knots, spacing)
		if err := e.raster.warp(ctx, source, thinned); err != nil {
			return nil, e.place.Errorf("%w", err)
		}
	}
	terrain.Heights = make([]float32, 0, terrain.Rows*terrain.Columns)
	for row := range terrain.Rows {
		for column := range terrain.Columns {
			pair, share := knots[row*perRow+column/knotStride:], float64(column%knotStride)/knotStride
			at := pair[0].Add(pair[1].Sub(pair[0]).Scale(share))
			height := source.height(at.North, at.East)
			if thinned { // Between sparse posts a peak could hide.
				height = source.highest(at.North, at.East, spacing/PX4Radius/degree)
			}
			terrain.Heights = append(terrain.Heights, float32(height-origin.Altitude))
		}
	}
	return terrain, nil
}

// locatePosts returns latitudes as North and longitudes as East. The longitudes run on past 180 rather than jump.
func locatePosts(terrain *rollout.Terrain, origin Origin) (knots []rollout.Vector, perRow int) {
	perRow = (terrain.Columns-1)/knotStride + 2
	for row := range terrain.Rows {
		for knot := range perRow {
			at := origin.Global(rollout.Vector{North: terrain.North + float64(row)*terrain.Spacing, East: terrain.East + float64(knot*knotStride)*terrain.Spacing})
			knots = append(knots, rollout.Vector{North: at.Latitude, East: origin.Longitude + math.Remainder(at.Longitude-origin.Longitude, 360)})
		}
	}
	return knots, perRow
}

// meshOver returns an empty mesh in degrees that holds the knots, with posts about a spacing apart.
func meshOver(knots []rollout.Vector, spacing float64) *mesh {
	area := Around(0, knots...)
	m := &mesh{northStep: spacing / PX4Radius / degree}
	m.eastStep = m.northStep / max(math.Cos((area.South+area.North)/2*degree), leastCosine)
	m.south, m.west = area.South-2*m.northStep, area.West-2*m.eastStep
	m.posts = rollout.Terrain{Spacing: 1, Rows: int((area.North-m.south)/m.northStep) + 4, Columns: int((area.East-m.west)/m.eastStep) + 4}
	return m
}
