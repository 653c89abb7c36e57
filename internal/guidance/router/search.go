package router

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/world/geo"
)

const (
	// turnCost makes the tightest turn this much dearer than a straight, so that of equal ways the plainer wins.
	turnCost = 0.03
	// nodes are kept in blocks, so that growing never holds two copies.
	blockSize = 1 << 8
)

// bends are the curvatures of a node's arcs, as multiples of that of the route's radius.
// Only a fine search tries more than the first few: the rest can be flown only into the wind, or by an agile aircraft.
var bends = [...]float64{0, 0.5, -0.5, 1, -1, 1.5, -1.5, 2, -2}

const (
	plainBends = 5
	// The queue holds a node's index times entries, plus the bend of an arc from it that is yet to be tried, or plus itself.
	itself  = len(bends)
	entries = itself + 1
)

// search is weighted A* over arcs. An arc is tested only when its turn comes.
// A cell of position and course is entered again only with new heights.
type search struct {
	*journey
	// estimate gives the metres left from a place, or +Inf to leave it out. The fallback is for where it cannot tell.
	estimate func(p *place, fallback float64) float64
	area     geo.Area
	weight   float64
	longest  float64 // of the ways worth finding, m
	length   float64 // of an arc, m
	courses  float64 // in a full turn
	arcs     int     // from each node
	blocks   [][]node
	count    int
	expanded int
	open     queue
	closed   map[uint64]hull
}

type node struct {
	place
	cost, left float64 // m
	parent     int32
	bend       uint8
}

// hull holds the heights that have been expanded in a cell.
type hull struct{ low, high float32 }

func newSearch(j *journey, area geo.Area, estimate func(*place, float64) float64, weight float64, fine bool) *search {
	s := &search{
		journey: j, area: area, estimate: estimate, weight: weight, longest: math.MaxFloat64,
		length: j.radius * math.Pi / 4, courses: 16, arcs: plainBends, closed: map[uint64]hull{},
	}
	if fine {
		s.length, s.courses, s.arcs = s.length/2, 2*s.courses, len(bends)
	}
	s.add(&node{place: j.start, parent: -1}, j.start.at.Sub(j.target.Level()).Norm())
	return s
}

func (s *search) node(index int) *node { return &s.blocks[index/blockSize][index%blockSize] }

func (s *search) arc(bend int) arc { return arc{bends[bend] / s.radius, s.length} }

func (s *search) price(bend int) float64 { return s.length * (1 + turnCost*math.Abs(bends[bend])) }

func (s *search) cellOf(p *place) uint64 {
	size := 0.9 * s.length
	course := int64(math.Round((p.course-s.start.course)/(2*math.Pi)*s.courses)) & (int64(s.courses) - 1)
	return uint64(int64((p.at.North-s.area.South)/size)<<32 | int64((p.at.East-s.area.West)/size)<<8 | course)
}

// known reports that a place brings its cell too little that is new. The wider its heights, the more it must bring, up to half a lap's gain.
func (s *search) known(p *place) bool {
	seen, visited := s.closed[s.cellOf(p)]
	reached, gain := p.heights.hull(), s.length*min(s.climb, s.sink)
	slack := min(max(float64(seen.high-seen.low)/8, gain), 4*gain)
	return visited && reached.Min >= float64(seen.low)-slack && reached.Max <= float64(seen.high)+slack
}

func (s *search) close(p *place) {
	key, reached := s.cellOf(p), p.heights.hull()
	joined := hull{float32(reached.Min), float32(reached.Max)}
	if seen, visited := s.closed[key]; visited {
		joined = hull{min(joined.low, seen.low), max(joined.high, seen.high)}
	}
	s.closed[key] = joined
}

func (s *search) add(n *node, fallback float64) {
	if n.left = s.estimate(&n.place, fallback); n.flown+n.left > s.longest {
		return
	}
	if s.count%blockSize == 0 {
		s.blocks = append(s.blocks, make([]node, blockSize))
	}
	*s.node(s.count) = *n
	s.open.push(n.cost+s.weight*n.left, s.count*entries+itself)
	s.count++
}

// hope returns the most that an arc from a node could reach, and whether that is worth testing.
func (s *search) hope(from *node, bend int) (place, bool) {
	p := s.atBest(&from.place, s.arc(bend))
	return p, p.heights.count > 0 && s.area.Holds(geo.Around(0, p.at)) && !s.known(&p)
}

func (s *search) expand(index int) {
	n := s.node(index)
	s.close(&n.place)
	s.expanded++
	for bend := range s.arcs {
		if p, worth := s.hope(n, bend); worth {
			if left := s.estimate(&p, n.left); p.flown+left <= s.longest {
				s.open.push(n.cost+s.price(bend)+s.weight*left, index*entries+bend)
			}
		}
	}
}

// try tests an arc, and queues its end.
func (s *search) try(parent, bend int) {
	if _, worth := s.hope(s.node(parent), bend); !worth {
		return
	}
	if child := *s.node(parent); s.follow(&child.place, s.arc(bend)) && !s.known(&child.place) {
		child.cost, child.parent, child.bend = child.cost+s.price(bend), int32(parent), uint8(bend)
		s.add(&child, child.left)
	}
}

// run expands nodes until one gives the rest of a track, which starts at that node. It returns the whole track, or nil.
// It gives up after so many expansions in all, or so many that bring it no nearer.
func (s *search) run(expansions, patience int, rest func(*node) track) track {
	least, gained := math.Inf(1), 0
	for len(s.open) > 0 && s.expanded < min(expansions, gained+patience) && s.ctx.Err() == nil {
		entry := s.open.pop()
		index, n := entry/entries, s.node(entry/entries)
		if entry%entries != itself {
			s.try(index, entry%entries)
			continue
		}
		if s.known(&n.place) {
			continue
		}
		if last := rest(n); last != nil {
			t := s.trackTo(index)
			return append(t[:len(t)-1], station{t[len(t)-1].step, last[0].place}).join(last)
		}
		if n.left < least-s.length {
			least, gained = n.left, s.expanded
		}
		s.expand(index)
	}
	return nil
}

// toTarget runs the search until a simple curve leads to the target.
func (s *search) toTarget(expansions, patience int) track {
	due := 0
	return s.run(expansions, patience, func(n *node) track {
		// A shot costs its length, so far ones are taken seldom, and none where the estimate knows of a detour.
		away := n.at.Sub(s.target.Level()).Norm()
		if s.expanded < due && (away > 3*s.radius || s.expanded < due-20) || n.left > 1.1*away+2*s.radius {
			return nil
		}
		before := s.steps
		last := s.shoot(&n.place, math.Inf(1))
		due = max(due, s.expanded) + (s.steps-before)/10
		return last
	})
}

// gaveUp reports that the search has places left to try.
func (s *search) gaveUp() bool { return len(s.open) > 0 }

// trackTo flies a node's arcs again, since a node keeps only its end.
func (s *search) trackTo(index int) track {
	var arcs []arc
	for n := s.node(index); n.parent >= 0; n = s.node(int(n.parent)) {
		arcs = append(arcs, s.arc(int(n.bend)))
	}
	slices.Reverse(arcs)
	t, _ := s.extend(track{{place: s.start}}, arcs...)
	return t
}
