package router

import (
	"math"
	"slices"
)

const (
	// The estimate counts this many times over: much to find a route at all, then little to find a shorter.
	hasty, careful = 1.5, 1.08
	// turnCost makes the tightest turn this much dearer than a straight, so that of equal ways the plainer wins.
	turnCost = 0.03
	// The search for the nearest place ends after this many expansions that get no nearer, if the target itself is barred.
	patience = 10_000
	// nodes are kept in blocks, so that growing never holds two copies.
	blockSize = 1 << 12
)

// bends are the curvatures of a node's arcs, as multiples of that of the route's radius.
// Only a fine search tries more than the first few: the rest can be flown only into the wind, or by an agile aircraft.
var bends = [...]float64{0, 0.5, -0.5, 1, -1, 1.5, -1.5, 2, -2}

const plainBends = 5

// outcome is a track to the target, or else to the nearest place where a circle fits, if there is one.
type outcome struct {
	track           track
	arrived, gaveUp bool
	cutOff          bool // even for an aircraft that could turn on the spot
}

// explore returns the shortest of the tracks that it finds.
func (j *journey) explore() outcome {
	f := newField(j)
	expansions := j.expansions()
	if f.cutOff(j.start.at) { // Only a passage between the posts is left to find.
		expansions /= 5
	}
	found := newSearch(f, hasty, false).run(expansions)
	if !found.arrived && !found.gaveUp { // A narrow passage may lie between the arcs.
		if fine := newSearch(f, hasty, true).run(expansions / 2); fine.arrived || found.track == nil {
			found = fine
		}
	}
	if found.arrived {
		found.track = j.shorten(found.track)
		if second := newSearch(f, careful, false).run(j.expansions() / 8); second.arrived {
			if t := j.shorten(second.track); t.end().flown < found.track.end().flown {
				found.track = t
			}
		}
	}
	if j.barred == free {
		// Laps are easier to read and to fly than zigzags, and worth a few metres.
		if t := j.spiral(); t != nil && (!found.arrived || t.end().flown-j.start.flown < 1.03*(found.track.end().flown-j.start.flown)) {
			return outcome{track: t, arrived: true}
		}
	}
	return found
}

// search is weighted A* over arcs. A cell of position and course is entered again only with new heights.
type search struct {
	*field
	weight  float64
	length  float64 // of an arc, m
	courses float64 // in a full turn
	arcs    uint8   // from each node
	blocks  [][]node
	count   int
	open    queue
	cells   map[cell]visit
}

type node struct {
	place
	cost   float64
	parent int32
	bend   uint8
}

type cell struct{ row, column, course int32 }

// visit has the hulls of the heights that have been queued and expanded in a cell.
type visit struct {
	cost           float32
	queued, closed hull
}

type hull struct {
	low, high float32
	any       bool
}

func (h *hull) covers(s span, slack float64) bool {
	return h.any && s.Min >= float64(h.low)-slack && s.Max <= float64(h.high)+slack
}

func (h *hull) join(s span) {
	if !h.any {
		*h = hull{float32(s.Min), float32(s.Max), true}
	}
	h.low, h.high = min(h.low, float32(s.Min)), max(h.high, float32(s.Max))
}

func newSearch(f *field, weight float64, fine bool) *search {
	s := &search{field: f, weight: weight, length: f.radius * math.Pi / 4, courses: 16, arcs: plainBends, cells: map[cell]visit{}}
	if fine {
		s.length, s.courses, s.arcs = s.length/2, 2*s.courses, uint8(len(bends))
	}
	return s
}

func (s *search) node(index int) *node { return &s.blocks[index/blockSize][index%blockSize] }

func (s *search) arc(bend uint8) arc { return arc{bends[bend] / s.radius, s.length} }

func (s *search) cellOf(p *place) cell {
	size, courses := 0.9*s.length, int32(s.courses)
	course := int32(math.Round((p.course-s.start.course)/(2*math.Pi)*s.courses)) % courses
	return cell{int32((p.at.North - s.area.South) / size), int32((p.at.East - s.area.West) / size), (course + courses) % courses}
}

// slack is the gain of height, in metres, that is worth a second visit.
func (s *search) slack() float64 { return s.length * min(s.climb, s.sink) }

func (s *search) add(n *node) {
	key, reached, estimate := s.cellOf(&n.place), n.heights.hull(), s.estimate(&n.place)
	seen := s.cells[key]
	if math.IsInf(estimate, 1) || seen.closed.covers(reached, s.slack()) || seen.queued.covers(reached, s.slack()) && float32(n.cost) >= seen.cost {
		return
	}
	seen.queued.join(reached)
	seen.cost = float32(n.cost)
	s.cells[key] = seen
	if s.count%blockSize == 0 {
		s.blocks = append(s.blocks, make([]node, blockSize))
	}
	*s.node(s.count) = *n
	s.open.push(n.cost+s.weight*estimate, s.count)
	s.count++
}

// close reports whether a node brings its cell anything new.
func (s *search) close(n *node) bool {
	key, reached := s.cellOf(&n.place), n.heights.hull()
	seen := s.cells[key]
	if seen.closed.covers(reached, s.slack()) {
		return false
	}
	seen.closed.join(reached)
	s.cells[key] = seen
	return true
}

func (s *search) expand(index int) {
	for bend := range s.arcs {
		if child := *s.node(index); s.follow(&child.place, s.arc(bend)) {
			child.cost, child.parent, child.bend = child.cost+s.length*(1+turnCost*math.Abs(bends[bend])), int32(index), bend
			s.add(&child)
		}
	}
}

func (s *search) run(expansions int) outcome {
	s.add(&node{place: s.start, parent: -1})
	nearest, least, gained, shotDue := -1, math.Inf(1), 0, 0
	for done := 0; len(s.open) > 0 && done < expansions && s.ctx.Err() == nil; {
		index := s.open.pop()
		n := s.node(index)
		if !s.close(n) {
			continue
		}
		done++
		// A shot costs its length, so far ones are taken seldom, and none where the estimate knows of a detour.
		if away := n.at.Sub(s.target.Level()).Norm(); s.barred == free && (done >= shotDue || away < 3*s.radius) && s.estimate(&n.place) < 1.1*away+2*s.radius {
			before := s.steps
			if last := s.shoot(&n.place, math.Inf(1)); last != nil {
				return outcome{track: append(s.trackTo(index), last[1:]...), arrived: true}
			}
			shotDue = done + (s.steps-before)/20
		}
		if gap := s.gap(&n.place); gap < least-1 {
			if resting := s.rest(n.place); s.gap(&resting) < least-1 {
				nearest, least, gained = index, s.gap(&resting), done
			}
		}
		if s.barred != free && done-gained > patience {
			break
		}
		s.expand(index)
	}
	found := outcome{gaveUp: len(s.open) > 0, cutOff: s.cutOff(s.start.at)}
	if nearest > 0 {
		found.track = s.trackTo(nearest)
		*found.track.end() = s.rest(*found.track.end())
	}
	return found
}

// rest narrows a place to the heights at which a route may end there.
func (j *journey) rest(p place) place {
	p.heights, _ = j.circling(&p, true)
	return p
}

// trackTo flies a node's arcs again, since a node keeps only its end.
func (s *search) trackTo(index int) track {
	var arcs []arc
	for n := s.node(index); n.parent >= 0; n = s.node(int(n.parent)) {
		arcs = append(arcs, s.arc(n.bend))
	}
	slices.Reverse(arcs)
	t, _ := s.extend(track{{place: s.start}}, arcs...)
	return t
}
