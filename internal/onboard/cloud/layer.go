package cloud

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	tileBits = 4
	tileSide = 1 << tileBits // cells
	// mostTiles bounds the memory, at about 15 MB. The farthest are forgotten first.
	mostTiles = 4096
	// levels is the number of steps, in a cell's height, to which tops are rounded up.
	levels = 4
	// unseen is the top of a cell in which nothing stands.
	unseen = math.MinInt32
	// agePeriod passes between two looks for what is to be forgotten.
	agePeriod = 2 * time.Second
)

// layer is a map of heights. Whatever is sensed is taken to stand on the ground, so a mast or a wire has no gap beneath a return.
type layer struct {
	cell   float64 // m
	memory time.Duration
	tiles  map[tileKey]*tile
	list   []*tile // the same, nearest first as of the last changes
	recent *tile   // Successive returns lie close together.
	aged   time.Duration
}

type tileKey struct{ row, column int32 }

// tops are in levels above the origin, by row from the south and column from the west.
type tops [tileSide][tileSide]int32

type tile struct {
	tileKey
	tops tops
	seen [tileSide][tileSide]float32 // when each top last gave a return, s
	// lower has the highest return from under each top since then. It is what remains when the top is forgotten.
	lower tops

	changed     bool // since its boxes were made
	boxes, told []guidance.Box
	distance    float64 // level, from the aircraft, m
}

func newLayer(s *Settings) layer {
	return layer{cell: s.Cell, memory: s.Memory, tiles: map[tileKey]*tile{}}
}

// find returns the tile over which a cube lies, or nil, and the cube's place in it.
func (l *layer) find(c cube) (t *tile, row, column int32) {
	if key := (tileKey{c.north >> tileBits, c.east >> tileBits}); l.recent == nil || l.recent.tileKey != key {
		l.recent = l.tiles[key]
	}
	return l.recent, c.north & (tileSide - 1), c.east & (tileSide - 1)
}

// absorb takes a return from a cube that is already held as an obstacle, or that is under one. It reports whether this is so.
func (l *layer) absorb(c cube, height float64, now time.Duration) bool {
	t, row, column := l.find(c)
	if t == nil {
		return false
	}
	top, bottom := t.tops[row][column], c.bottom()
	if top > bottom && top <= bottom+levels { // Only a return from its top keeps a cell, or the ground would keep all that ever stood on it.
		t.raise(row, column, l.level(c, height), now)
	} else if top > bottom {
		t.lower[row][column] = max(t.lower[row][column], l.level(c, height))
	}
	return top > bottom
}

// adjoins reports a top near a cube, and at about its height.
func (l *layer) adjoins(c cube) bool {
	const reach = widestGap + 1
	for north := c.north - reach; north <= c.north+reach; north++ {
		for east := c.east - reach; east <= c.east+reach; east++ {
			t, row, column := l.find(cube{north: north, east: east})
			if t != nil && t.tops[row][column] > c.bottom()-levels && t.tops[row][column] <= c.bottom()+2*levels {
				return true
			}
		}
	}
	return false
}

// bottom is in levels.
func (c cube) bottom() int32 { return c.up*levels - levels/2 }

// raise makes an obstacle of a cube, up to a height in it.
func (l *layer) raise(c cube, height float64, now time.Duration) {
	t, row, column := l.find(c)
	if t == nil {
		t = &tile{tileKey: tileKey{c.north >> tileBits, c.east >> tileBits}}
		for row := range t.tops {
			for column := range t.tops[row] {
				t.tops[row][column], t.lower[row][column] = unseen, unseen
			}
		}
		l.tiles[t.tileKey], l.list = t, append(l.list, t)
	}
	t.raise(row, column, l.level(c, height), now)
}

// level rounds a height up, to one that marks its own cube.
func (l *layer) level(c cube, height float64) int32 {
	return min(max(int32(math.Ceil(height/l.cell*levels)), c.bottom()+1), c.bottom()+levels)
}

func (t *tile) raise(row, column, top int32, now time.Duration) {
	t.seen[row][column], t.lower[row][column] = float32(now.Seconds()), unseen
	if top > t.tops[row][column] {
		t.tops[row][column], t.changed = top, true
	}
}

// changes returns what guidance must be told, for it to hold the nearest tiles that there is room for.
func (l *layer) changes(aircraft rollout.Vector, now time.Duration) (change guidance.Sensed) {
	if now-l.aged >= agePeriod {
		l.aged = now
		for _, t := range l.list {
			t.forget(now, l.memory)
		}
	}
	side := tileSide * l.cell
	for _, t := range l.list {
		north, east := math.Abs((float64(t.row)+0.5)*side-aircraft.North), math.Abs((float64(t.column)+0.5)*side-aircraft.East)
		t.distance = math.Hypot(max(north-side/2, 0), max(east-side/2, 0))
	}
	slices.SortStableFunc(l.list, func(a, b *tile) int { return cmp.Compare(a.distance, b.distance) })
	room, kept := guidance.MaxBoxes, l.list[:0]
	for _, t := range l.list {
		if t.changed {
			t.boxes, t.changed = t.cover(l.cell), false
		}
		shown := t.boxes
		if room -= len(shown); room < 0 {
			shown, change.Cut = nil, cmp.Or(change.Cut, max(t.distance, 1))
		}
		if !slices.Equal(shown, t.told) {
			change.Tiles = append(change.Tiles, guidance.Tile{Row: int(t.row), Column: int(t.column), Boxes: shown})
		}
		// There are more tiles than boxes, so one that is too far to keep is not shown either.
		if t.told = shown; len(t.boxes) > 0 && len(kept) < mostTiles {
			kept = append(kept, t)
		} else {
			delete(l.tiles, t.tileKey)
		}
	}
	clear(l.list[len(kept):])
	l.list, l.recent = kept, nil
	return change
}

func (t *tile) forget(now, memory time.Duration) {
	for row := range t.tops {
		for column, top := range t.tops[row] {
			if top != unseen && t.seen[row][column] < float32((now-memory).Seconds()) {
				t.tops[row][column], t.changed = t.lower[row][column], true
				t.seen[row][column], t.lower[row][column] = float32(now.Seconds()), unseen
			}
		}
	}
}
