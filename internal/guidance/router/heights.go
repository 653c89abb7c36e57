package router

import (
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
)

// span is a stretch of heights above the origin, m.
type span = projection.Range

// tolerance, in metres, forgives rounding.
const tolerance = 1e-6

// heights is a few spans that do not overlap, in no order. Obstacles part them. Of too many, the thinnest is forgotten.
type heights struct {
	spans [3]span
	count int
}

func only(height float64) heights { return between(height, height) }

func between(low, high float64) (h heights) {
	h.add(span{Min: low, Max: high})
	return h
}

func (h *heights) all() []span { return h.spans[:h.count] }

func (h *heights) add(s span) {
	if !(s.Min <= s.Max) {
		return
	}
	for i := h.count - 1; i >= 0; i-- {
		if old := h.spans[i]; old.Min <= s.Max && s.Min <= old.Max {
			s = span{Min: min(s.Min, old.Min), Max: max(s.Max, old.Max)}
			h.count--
			h.spans[i] = h.spans[h.count]
		}
	}
	if h.count < len(h.spans) {
		h.spans[h.count] = s
		h.count++
		return
	}
	for i, old := range h.spans {
		if old.Max-old.Min < s.Max-s.Min {
			h.spans[i], s = s, old
		}
	}
}

func overlap(a, b span) span { return span{Min: max(a.Min, b.Min), Max: min(a.Max, b.Max)} }

func (h *heights) within(bounds span) (kept heights) {
	for _, s := range h.all() {
		kept.add(overlap(s, bounds))
	}
	return kept
}

func (h *heights) without(taken span) (kept heights) {
	for _, s := range h.all() {
		kept.add(span{Min: s.Min, Max: min(s.Max, taken.Min)})
		kept.add(span{Min: max(s.Min, taken.Max), Max: s.Max})
	}
	return kept
}

// hull is empty, with Min over Max, if there are no heights.
func (h *heights) hull() span {
	hull := span{Min: math.Inf(1), Max: math.Inf(-1)}
	for _, s := range h.all() {
		hull = span{Min: min(hull.Min, s.Min), Max: max(hull.Max, s.Max)}
	}
	return hull
}

func (h *heights) lowest() float64 { return h.hull().Min }

// nearest returns the height that is nearest to a wanted one, and its span. It is +Inf if there are none.
func (h *heights) nearest(wanted float64) (height float64, in span) {
	height = math.Inf(1)
	for _, s := range h.all() {
		if near := s.Clamp(wanted); math.Abs(near-wanted) < math.Abs(height-wanted) {
			height, in = near, s
		}
	}
	return height, in
}
