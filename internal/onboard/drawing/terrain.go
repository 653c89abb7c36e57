package drawing

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// TerrainLayer holds the one shape of the ground.
	TerrainLayer = "terrain"

	terrainCells = 48   // along each side, which makes a message of about 550 kB
	terrainSpan  = 2500 // m; a fine grid is thinned until the cells cover this
)

// TerrainShape draws the ground round the aircraft, with holes where it is unknown. It has no points if there is none.
func (s Scene) TerrainShape() Shape {
	shape := Shape{Layer: TerrainLayer, Kind: Triangles, Size: 1, Colour: white}
	grid := s.Terrain
	if grid == nil {
		return shape
	}
	posts := min(terrainSpan/grid.Spacing, float64(max(grid.Rows, grid.Columns)-1))
	stride := max(int(math.Ceil(posts/terrainCells)), 1)
	rows := postsRound((s.Aircraft.North-grid.North)/grid.Spacing, grid.Rows, stride)
	columns := postsRound((s.Aircraft.East-grid.East)/grid.Spacing, grid.Columns, stride)
	post := func(i, j int) rollout.Vector {
		row, column := rows[i], columns[j]
		return rollout.Vector{
			North: grid.North + float64(row)*grid.Spacing, East: grid.East + float64(column)*grid.Spacing,
			Down: -float64(grid.Heights[row*grid.Columns+column]),
		}
	}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i := range len(rows) - 1 {
		for j := range len(columns) - 1 {
			// Counter-clockwise from above, so that they face the sky.
			for _, corners := range [][3]rollout.Vector{{post(i, j), post(i, j+1), post(i+1, j+1)}, {post(i, j), post(i+1, j+1), post(i+1, j)}} {
				if corners[0].Finite() && corners[1].Finite() && corners[2].Finite() {
					shape.Points = append(shape.Points, corners[:]...)
				}
			}
		}
	}
	for _, point := range shape.Points {
		lowest, highest = min(lowest, -point.Down), max(highest, -point.Down)
	}
	for _, point := range shape.Points {
		shape.Colours = append(shape.Colours, blend(Colour{0.15, 0.35, 0.2, 1}, Colour{0.8, 0.72, 0.55, 1}, (-point.Down-lowest)/max(highest-lowest, 1)))
	}
	return shape
}

// postsRound picks posts along one axis. They are multiples of the stride, so the ground keeps its shape as the aircraft moves.
func postsRound(centre float64, count, stride int) (posts []int) {
	cells := (count - 1 + stride - 1) / stride
	first := int(min(max(centre/float64(stride)-terrainCells/2, 0), float64(max(cells-terrainCells, 0))))
	for cell := first; cell <= min(first+terrainCells, cells); cell++ {
		posts = append(posts, min(cell*stride, count-1))
	}
	return posts
}
