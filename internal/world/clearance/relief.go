package clearance

import (
	"math"
	"math/bits"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// relief finds the highest ground in a disc, with a pyramid of maximum heights. A block of level k covers 2^k by 2^k cells.
// Blocks are filled when first asked for, so a new grid costs a tick only the ground near the aircraft.
type relief struct {
	grid   *rollout.Terrain
	levels [][]block // from level 1
}

type block struct {
	top    float32 // +Inf with an unknown post
	filled bool
}

func (r *relief) set(grid *rollout.Terrain) {
	if grid == r.grid {
		return
	}
	if *r = (relief{grid: grid}); grid == nil {
		return
	}
	for level := 1; level <= bits.Len(uint(max(grid.Rows, grid.Columns))); level++ {
		r.levels = append(r.levels, make([]block, blocks(grid.Rows, level)*blocks(grid.Columns, level)))
	}
}

// blocks returns how many lie along a side of some posts.
func blocks(posts, level int) int { return (posts-2)>>level + 1 }

func (r *relief) top(level, row, column int) float32 {
	grid := r.grid
	if level == 0 {
		south, north := grid.Heights[row*grid.Columns+column:], grid.Heights[(row+1)*grid.Columns+column:]
		if top := max(south[0], south[1], north[0], north[1]); !math.IsNaN(float64(top)) {
			return top
		}
		return float32(math.Inf(1))
	}
	b := &r.levels[level-1][row*blocks(grid.Columns, level)+column]
	if !b.filled {
		*b = block{float32(math.Inf(-1)), true}
		for i := 2 * row; i < min(2*row+2, blocks(grid.Rows, level-1)); i++ {
			for j := 2 * column; j < min(2*column+2, blocks(grid.Columns, level-1)); j++ {
				b.top = max(b.top, r.top(level-1, i, j))
			}
		}
	}
	return b.top
}

// disc is in cells, from the south-west post.
type disc struct{ row, column, radius float64 }

// highest returns a height that no ground within a level radius of a centre exceeds, and that is at least atLeast.
// It is +Inf if any of that ground is unknown. Above atLeast, it is reached within √2 times the radius.
func (r *relief) highest(centre rollout.Vector, radius, atLeast float64) float64 {
	grid := r.grid
	d := disc{(centre.North - grid.North) / grid.Spacing, (centre.East - grid.East) / grid.Spacing, radius / grid.Spacing}
	if !(d.row >= d.radius && d.row+d.radius <= float64(grid.Rows-1) && d.column >= d.radius && d.column+d.radius <= float64(grid.Columns-1)) {
		return math.Inf(1)
	}
	level := min(bits.Len(uint(2*d.radius)), len(r.levels))
	span := func(middle float64, posts int) (first, last int) {
		return min(int(middle-d.radius), posts-2) >> level, min(int(middle+d.radius), posts-2) >> level
	}
	firstRow, lastRow := span(d.row, grid.Rows)
	firstColumn, lastColumn := span(d.column, grid.Columns)
	for row := firstRow; row <= lastRow; row++ {
		for column := firstColumn; column <= lastColumn; column++ {
			atLeast = r.search(&d, level, row, column, atLeast)
		}
	}
	return atLeast
}

// search raises found to the highest ground that a block shares with a disc.
func (r *relief) search(d *disc, level, row, column int, found float64) float64 {
	top := float64(r.top(level, row, column))
	if top <= found {
		return found
	}
	half := float64(int(1)<<level) / 2
	north, east := math.Abs(float64(2*row+1)*half-d.row), math.Abs(float64(2*column+1)*half-d.column)
	switch reach := d.radius * d.radius; {
	case square(max(north-half, 0))+square(max(east-half, 0)) > reach:
		return found
	case square(north+half)+square(east+half) <= reach, level == 0 && math.IsInf(top, 1):
		return top
	case level == 0:
		return max(found, r.highestInCell(d, row, column))
	}
	for i := 2 * row; i < min(2*row+2, blocks(r.grid.Rows, level-1)); i++ {
		for j := 2 * column; j < min(2*column+2, blocks(r.grid.Columns, level-1)); j++ {
			found = r.search(d, level-1, i, j, found)
		}
	}
	return found
}

// highestInCell looks at the corners of the box round the cell's part of the disc, where a bilinear surface has its top.
func (r *relief) highestInCell(d *disc, row, column int) float64 {
	up, across := d.row-float64(row), d.column-float64(column)
	upReach := math.Sqrt(max(square(d.radius)-square(max(-across, across-1, 0)), 0))
	acrossReach := math.Sqrt(max(square(d.radius)-square(max(-up, up-1, 0)), 0))
	south, north := r.grid.Heights[row*r.grid.Columns+column:], r.grid.Heights[(row+1)*r.grid.Columns+column:]
	top := math.Inf(-1)
	for _, x := range [...]float64{max(across-acrossReach, 0), min(across+acrossReach, 1)} {
		low, high := float64(south[0])*(1-x)+float64(south[1])*x, float64(north[0])*(1-x)+float64(north[1])*x
		y := max(up-upReach, 0)
		if high > low {
			y = min(up+upReach, 1)
		}
		top = max(top, low+(high-low)*y)
	}
	return top
}

func square(x float64) float64 { return x * x }
