package rollout

import (
	"cmp"
	"fmt"
	"slices"
)

// fanOut is the number of boxes that one box of the index holds.
const fanOut = 8

// Shapes is a set of shapes with an index, so that those which are far away cost a tick nothing.
// It never changes, and is safe for concurrent use. A nil one is empty.
type Shapes struct {
	list []Shape
	// The index is a packed R-tree. Level 0 has a box for each shape, in an order that keeps neighbours together.
	order  []uint32
	levels [][]box
	joined *Shapes // more, with an index of their own
}

type box struct{ south, west, north, east float64 }

func (b box) join(c box) box {
	return box{min(b.south, c.south), min(b.west, c.west), max(b.north, c.north), max(b.east, c.east)}
}

// NewShapes checks and indexes a list, which must not change afterwards. An empty one gives nil.
func NewShapes(list []Shape) (*Shapes, error) {
	if len(list) == 0 {
		return nil, nil
	}
	boxes := make([]box, len(list))
	for i := range list {
		if err := list[i].Validate(); err != nil {
			return nil, fmt.Errorf("shape %d (%.40q): %w", i+1, list[i].ID, err)
		}
		low, high := list[i].Bounds()
		boxes[i] = box{low.North, low.East, high.North, high.East}
	}
	s, level := &Shapes{list: list, order: zOrder(boxes)}, make([]box, len(list))
	for i, index := range s.order {
		level[i] = boxes[index]
	}
	for s.levels = append(s.levels, level); len(level) > fanOut; s.levels = append(s.levels, level) {
		var above []box
		for group := range slices.Chunk(level, fanOut) {
			above = append(above, around(group))
		}
		level = above
	}
	return s, nil
}

func around(boxes []box) box {
	whole := boxes[0]
	for _, b := range boxes[1:] {
		whole = whole.join(b)
	}
	return whole
}

// zOrder sorts the boxes' indices along Morton's curve.
func zOrder(boxes []box) []uint32 {
	const bits = 16
	whole, keys := around(boxes), make([]uint64, len(boxes))
	scale := (1<<bits - 1) / max(whole.north-whole.south, whole.east-whole.west, 1)
	for i, b := range boxes {
		row, column := uint64(((b.south+b.north)/2-whole.south)*scale), uint64(((b.west+b.east)/2-whole.west)*scale)
		for bit := range bits {
			keys[i] |= (row>>bit&1<<1 | column>>bit&1) << (2 * bit)
		}
		keys[i] = keys[i]<<32 | uint64(i)
	}
	slices.Sort(keys)
	order := make([]uint32, len(keys))
	for i, key := range keys {
		order[i] = uint32(key)
	}
	return order
}

// Join returns the shapes of both sets. It builds no index, so a small set that changes often can join a large one cheaply.
func (s *Shapes) Join(other *Shapes) *Shapes {
	if s == nil || other == nil {
		return cmp.Or(s, other)
	}
	both := *s
	both.joined = s.joined.Join(other)
	return &both
}

// All returns the list, which must not be changed. That of joined sets is made at each call.
func (s *Shapes) All() []Shape {
	if s == nil {
		return nil
	} else if s.joined != nil {
		return slices.Concat(s.list, s.joined.All())
	}
	return s.list
}

// Near visits each shape that comes within a level distance of a position, and some that are a little further. The order is always the same.
func (s *Shapes) Near(position Vector, within float64, visit func(*Shape)) {
	for ; s != nil; s = s.joined {
		s.search(len(s.levels)-1, 0, position, square(max(within, 0)), visit)
	}
}

func (s *Shapes) search(level, first int, at Vector, squared float64, visit func(*Shape)) {
	boxes := s.levels[level]
	for i := first; i < min(first+fanOut, len(boxes)); i++ {
		switch b := &boxes[i]; {
		case square(gap(at.North, b.south, b.north))+square(gap(at.East, b.west, b.east)) > squared:
		case level == 0:
			visit(&s.list[s.order[i]])
		default:
			s.search(level-1, i*fanOut, at, squared, visit)
		}
	}
}

func gap(x, low, high float64) float64 {
	if x < low {
		return low - x
	} else if x > high {
		return x - high
	}
	return 0
}
