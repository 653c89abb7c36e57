package router

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// field estimates the metres still to fly to its root, as if turns were free.
// It is an A* search of the chart from the root, which goes on only as far as each question needs.
type field struct {
	*chart
	root, towards rollout.Vector
	labels        sparse[label]
	open          queue
	blind         bool // the root sees no post, so the chart says nothing
	edges         [len(moves)]edge
}

type label struct {
	cost            float64 // m
	heights         span    // from which it costs no more
	narrow          float32 // since a circle might have fitted, m
	queued, settled bool
}

// edge is a move, flown backwards. All are in metres.
type edge struct{ length, climb, sink float64 }

func newField(c *chart, root rollout.Vector, heights span, towards rollout.Vector) *field {
	f := &field{chart: c, root: root.Level(), towards: towards.Level(), labels: newSparse[label](c.rows * c.columns)}
	for i, move := range moves {
		way := c.way(move).Scale(-1)
		climb, sink := c.leg.gradients(way)
		f.edges[i] = edge{way.Norm(), climb * way.Norm(), sink * way.Norm()}
	}
	for _, i := range c.near(root, nil) {
		f.queue(i, label{cost: c.post(i).at.Sub(f.root).Norm(), heights: heights})
	}
	f.blind = len(f.open) == 0
	return f
}

func (f *field) queue(i int, l label) {
	l.queued = true
	*f.labels.at(i) = l
	f.open.push(l.cost+f.post(i).at.Sub(f.towards).Norm(), i)
}

// reaches searches on until one of some posts is settled, or none can be.
func (f *field) reaches(posts ...int) bool {
	for turn := 1; ; turn++ {
		for _, i := range posts {
			if f.labels.at(i).settled {
				return true
			}
		}
		if len(f.open) == 0 || turn%256 == 0 && f.leg.ctx.Err() != nil {
			return false
		}
		if i := f.open.pop(); !f.labels.at(i).settled {
			f.settle(i)
		}
	}
}

func (f *field) settle(i int) {
	j, to := f.leg, f.labels.at(i)
	to.settled = true
	if narrow := float64(to.narrow); narrow > j.narrow/4 && f.mayCircle(i) {
		to.narrow = 0
	} else if narrow > 1.3*j.narrow+2*j.radius { // With enough to spare that no way that can be flown is lost.
		return
	}
	row, column := i/f.columns, i%f.columns
	for k, move := range moves {
		if !f.has(row+move[0], column+move[1]) {
			continue
		}
		next, edge := i+move[0]*f.columns+move[1], &f.edges[k]
		from := f.labels.at(next)
		if from.settled || from.queued && to.cost+edge.length >= from.cost || !f.joined(i, k) {
			continue
		}
		room, needed := f.post(next).room, span{Min: to.heights.Min - edge.climb, Max: to.heights.Max + edge.sink}
		if cost := to.cost + edge.length + j.detour(room, needed); !from.queued || cost < from.cost {
			f.queue(next, label{cost: cost, heights: span{Min: room.Clamp(needed.Min), Max: room.Clamp(needed.Max)}, narrow: to.narrow + float32(edge.length)})
		}
	}
}

// detour returns the metres that it takes to get from some heights to others.
func (s *space) detour(from, to span) float64 {
	return max((to.Min-from.Max)/s.climb, (from.Min-to.Max)/s.sink, 0)
}

// estimate is +Inf where the chart has no way, and otherwise a fallback where it says nothing.
func (f *field) estimate(p *place, fallback float64) float64 {
	if f.blind {
		return p.at.Sub(f.root).Norm()
	}
	var room [16]int
	posts := f.near(p.at, room[:0])
	if len(posts) == 0 {
		return fallback
	}
	least, reached := math.Inf(1), p.heights.hull()
	if !f.reaches(posts...) {
		return least
	}
	for _, i := range posts {
		if l := f.labels.at(i); l.queued {
			least = min(least, l.cost+max(f.post(i).at.Sub(p.at).Norm(), f.leg.detour(reached, l.heights)))
		}
	}
	return least
}
