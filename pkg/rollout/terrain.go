package rollout

import (
	"fmt"
	"math"
)

// Terrain is a grid of ground heights, interpolated bilinearly between its posts.
// Backends keep a copy for as long as the pointer stays the same, so never change one in use.
type Terrain struct {
	North, East   float64 // of the south-west post, m
	Spacing       float64 // between posts, m
	Rows, Columns int     // rows run south to north, columns west to east
	// Heights are metres above down = 0, row after row. NaN is unknown ground.
	Heights []float32
}

// Validate reports a grid whose size, place and heights do not fit together.
func (t *Terrain) Validate() error {
	switch {
	case t.Rows < 2 || t.Columns < 2:
		return fmt.Errorf("terrain has %d by %d posts; it needs at least 2 by 2", t.Rows, t.Columns)
	case len(t.Heights) != t.Rows*t.Columns:
		return fmt.Errorf("terrain has %d heights for %d by %d posts", len(t.Heights), t.Rows, t.Columns)
	case !finite(t.North, t.East, t.Spacing) || t.Spacing <= 0:
		return fmt.Errorf("terrain at north %g, east %g with spacing %g needs a finite place and a positive spacing",
			t.North, t.East, t.Spacing)
	}
	return nil
}

// Covers reports whether a place is on the grid.
func (t *Terrain) Covers(north, east float64) bool {
	row, column := (north-t.North)/t.Spacing, (east-t.East)/t.Spacing
	return row >= 0 && row <= float64(t.Rows-1) && column >= 0 && column <= float64(t.Columns-1)
}

// Height returns the height of the ground above down = 0. It is NaN off the grid and next to an unknown post.
func (t *Terrain) Height(north, east float64) float64 {
	if !t.Covers(north, east) {
		return math.NaN()
	}
	row, column := (north-t.North)/t.Spacing, (east-t.East)/t.Spacing
	i, j := min(int(row), t.Rows-2), min(int(column), t.Columns-2)
	southPosts, northPosts := t.Heights[i*t.Columns+j:], t.Heights[(i+1)*t.Columns+j:]
	alongSouth := lerp(float64(southPosts[0]), float64(southPosts[1]), column-float64(j))
	alongNorth := lerp(float64(northPosts[0]), float64(northPosts[1]), column-float64(j))
	return lerp(alongSouth, alongNorth, row-float64(i))
}

func lerp(from, to, share float64) float64 { return from + (to-from)*share }

// LiesUnder reports whether all the ground within a level radius of a centre is known, and no higher than a height.
func (t *Terrain) LiesUnder(centre Vector, radius, height float64) bool {
	// Every post that shapes the ground inside the circle is within a cell's diagonal of it.
	row, column, reach := (centre.North-t.North)/t.Spacing, (centre.East-t.East)/t.Spacing, radius/t.Spacing
	if !(row >= reach && row+reach <= float64(t.Rows-1) && column >= reach && column+reach <= float64(t.Columns-1)) {
		return false
	}
	reach += math.Sqrt2
	highest := float32(height)
	for i := max(int(math.Ceil(row-reach)), 0); i <= min(int(row+reach), t.Rows-1); i++ {
		half := math.Sqrt(max(square(reach)-square(float64(i)-row), 0))
		first, last := max(int(math.Ceil(column-half)), 0), min(int(column+half), t.Columns-1)
		for j := first; j <= last; j++ {
			if !(t.Heights[i*t.Columns+j] <= highest) {
				return false
			}
		}
	}
	return true
}
