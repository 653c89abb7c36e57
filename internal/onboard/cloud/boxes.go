package cloud

import (
	"cmp"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance"
)

const (
	// slack is the levels by which a box may stand over a cell's own top. It lets one box cover uneven ground.
	slack = levels / 2
	// widestGap is the cells between two tops that are filled to the lower of them. No aircraft would fit between.
	widestGap = 2
)

// rectangle is cells of a tile, with both ends included.
type rectangle struct{ south, west, north, east int }

// cover returns few boxes that hold every cell. The highest cell that is still bare starts each, and it grows while it fits.
func (t *tile) cover(cell float64) (boxes []guidance.Box) {
	heights := t.tops.closed()
	var cells []rectangle
	for row := range heights {
		for column, top := range heights[row] {
			if top != unseen {
				cells = append(cells, rectangle{row, column, row, column})
			}
		}
	}
	slices.SortStableFunc(cells, func(a, b rectangle) int { return cmp.Compare(heights[b.south][b.west], heights[a.south][a.west]) })
	var covered [tileSide][tileSide]bool
	for _, seed := range cells {
		if covered[seed.south][seed.west] {
			continue
		}
		top := heights[seed.south][seed.west]
		r := heights.grow(seed, top-slack)
		for row := r.south; row <= r.north; row++ {
			for column := r.west; column <= r.east; column++ {
				covered[row][column] = true // A higher one has its own box by now.
			}
		}
		south, west := int(t.row)*tileSide, int(t.column)*tileSide
		boxes = append(boxes, guidance.Box{
			South: float64(south+r.south) * cell, West: float64(west+r.west) * cell,
			North: float64(south+r.north+1) * cell, East: float64(west+r.east+1) * cell, Top: float64(top) * cell / levels,
		})
	}
	return boxes
}

// grow widens a rectangle, side after side, over cells that reach a level.
func (h *tops) grow(r rectangle, least int32) rectangle {
	for before := (rectangle{south: -1}); r != before; {
		before = r
		if h.reach(rectangle{r.north + 1, r.west, r.north + 1, r.east}, least) {
			r.north++
		}
		if h.reach(rectangle{r.south, r.east + 1, r.north, r.east + 1}, least) {
			r.east++
		}
		if h.reach(rectangle{r.south - 1, r.west, r.south - 1, r.east}, least) {
			r.south--
		}
		if h.reach(rectangle{r.south, r.west - 1, r.north, r.west - 1}, least) {
			r.west--
		}
	}
	return r
}

func (h *tops) reach(r rectangle, least int32) bool {
	if min(r.south, r.west) < 0 || max(r.north, r.east) >= tileSide {
		return false
	}
	for row := r.south; row <= r.north; row++ {
		if slices.Min(h[row][r.west:r.east+1]) < least {
			return false
		}
	}
	return true
}

// closed fills the narrow gaps along rows and columns, which sparse returns leave in the ground and in a wire.
func (h *tops) closed() tops {
	filled := *h
	for line := range tileSide {
		for from := range tileSide {
			for to := from + 2; to < min(from+widestGap+2, tileSide); to++ {
				for between := from + 1; between < to; between++ {
					filled[line][between] = max(filled[line][between], min(h[line][from], h[line][to]))
					filled[between][line] = max(filled[between][line], min(h[from][line], h[to][line]))
				}
			}
		}
	}
	return filled
}
