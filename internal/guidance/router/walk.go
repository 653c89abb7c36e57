package router

import "math"

// place is where a level track has led, with all the heights at which it can be flown there.
type place struct {
	pose
	heights heights
	flown   float64 // from the route's start, level, m
	opened  float64 // flown, where a circle last fitted
	looked  float64 // flown, where one was last tried
}

// station is a step of a track, and the place at its end.
type station struct {
	step arc
	place
}

// track starts with a station that has no step.
type track []station

func (t track) end() *place { return &t[len(t)-1].place }

func (t track) length() float64 { return t.end().flown - t[0].flown }

// join appends a track that starts where this one ends.
func (t track) join(rest track) track { return append(t, rest[1:]...) }

// room returns the heights at which a step is clear, from lowest up.
func (j *journey) room(from *place, to pose, step arc, lowest float64) heights {
	margin := j.margin(from.flown)
	if step.curvature != 0 { // The waypoints pass outside the turn.
		margin.Beside, margin.Level = margin.Beside+j.bulge, margin.Level+j.bulge
	}
	room := j.airspace.Room(from.at, to.at, margin, lowest)
	fits := between(room.Heights.Min, min(room.Heights.Max, j.useful.Max))
	for _, taken := range room.Taken {
		fits = fits.without(taken)
	}
	return fits
}

// roomAfter is the room that counts for a step from a place.
func (j *journey) roomAfter(from *place, to pose, step arc) heights {
	return j.room(from, to, step, max(from.heights.lowest()-j.sink*step.length, j.useful.Min))
}

// advance moves a place on by one step, and reports whether any height is left, with a way out.
func (j *journey) advance(p *place, step arc) bool {
	j.steps++
	to := p.after(step)
	if !j.turns(step.curvature, p.course) || !j.turns(step.curvature, to.course) {
		return false
	}
	room := j.roomAfter(p, to, step)
	climb, sink := j.gradients(to.at.Sub(p.at))
	topBefore, top := j.tops(p.at, to.at, p.flown)
	chord, bounds := step.chord(), span{Min: math.Inf(-1), Max: top}
	if p.flown == j.start.flown { // That height is given.
		topBefore = math.Inf(1)
	}
	if j.guide != nil {
		const leeway = 2 // m
		wanted := j.guide(to.at)
		bounds = overlap(bounds, span{Min: wanted - leeway, Max: wanted + leeway})
	}
	var reached heights
	for _, fits := range room.all() {
		for _, before := range p.heights.all() {
			if before = overlap(before, span{Min: fits.Min, Max: min(fits.Max, topBefore)}); before.Min <= before.Max {
				reached.add(overlap(span{Min: before.Min - sink*chord, Max: before.Max + climb*chord}, overlap(fits, bounds)))
			}
		}
	}
	p.pose, p.heights, p.flown = to, reached, p.flown+step.length
	return reached.count > 0 && j.keepsWayOut(p)
}

// atBest returns the end of an arc, with no fewer heights than it would have if it were flown.
func (j *journey) atBest(from *place, a arc) place {
	p, reached, margin := place{pose: from.after(a), flown: from.flown + a.length}, from.heights.hull(), j.margin(from.flown)
	room := span{Min: j.useful.Min, Max: min(j.useful.Max, j.airspace.Ceiling(margin), j.bandTop(p.at, from.flown))}
	if fence := j.World.Fence; fence != nil {
		room.Min = max(room.Min, fence.Heights.Min+margin.Vertical)
	}
	if terrain := j.World.Terrain; terrain != nil {
		room.Min = max(room.Min, terrain.Height(p.at.North, p.at.East)+j.World.Band.Min+margin.Vertical)
	}
	p.heights.add(overlap(room, span{Min: reached.Min - j.sink*a.length, Max: reached.Max + j.climb*a.length}))
	return p
}

// promises is false for most arcs that the ground bars, at a small share of the cost of flying them.
func (j *journey) promises(from *place, arcs []arc) bool {
	p := *from
	for _, a := range arcs {
		pieces := math.Ceil(a.length / (4 * j.stride))
		for i := 0.0; i < pieces && j.World.Terrain != nil; i++ {
			if p = j.atBest(&p, arc{a.curvature, a.length / pieces}); p.heights.count == 0 {
				return false
			}
		}
	}
	return true
}

// keepsWayOut tries a circle now and then, since that costs as much as a hundred steps. Where one fits, only its heights are kept.
func (j *journey) keepsWayOut(p *place) bool {
	if p.flown-p.opened < j.narrow/4 || p.flown-p.looked < min(j.radius, j.narrow/4) {
		return p.flown-p.opened <= j.narrow
	}
	p.looked = p.flown
	// Heights are given up only when the stretch grows long: the low ones may be those that lead to the target.
	long := p.flown-p.opened > j.narrow/2
	if low := (place{pose: p.pose, heights: only(p.heights.lowest())}); !long {
		if open, _ := j.circling(&low, false); open.count == 0 {
			return true
		}
	}
	if open, _ := j.circling(p, false); open.count > 0 && (long || open.hull() == p.heights.hull() && open.count == p.heights.count) {
		p.heights, p.opened = open, p.flown
	}
	return p.flown-p.opened <= j.narrow
}

// cut divides an arc into steps.
func (s *space) cut(a arc) (step arc, count int) {
	if a.length < tolerance {
		return a, 0
	}
	count = int(math.Ceil(a.length/s.stride - tolerance))
	return arc{a.curvature, a.length / float64(max(count, 1))}, max(count, 1)
}

// follow moves a place along a whole arc, and keeps no track of it.
func (j *journey) follow(p *place, a arc) bool {
	step, left := j.cut(a)
	for left > 0 && j.advance(p, step) {
		left--
	}
	return left == 0
}

// extend appends arcs to a track, as far as they can be flown.
func (j *journey) extend(t track, arcs ...arc) (_ track, fits bool) {
	p := *t.end()
	for _, a := range arcs {
		step, count := j.cut(a)
		for range count {
			if !j.advance(&p, step) {
				return t, false
			}
			t = append(t, station{step, p})
		}
	}
	return t, true
}
