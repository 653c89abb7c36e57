package router

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/world/clearance"
)

// placeTarget gives the target the band's height, or moves it out of the margin of a floor or the ceiling.
func (j *journey) placeTarget() {
	world, at := j.World, &j.target
	if world.FollowsTerrain() {
		ground := world.Terrain.Height(at.North, at.East)
		if math.IsNaN(ground) {
			at.Down, j.barred = -j.start.heights.lowest(), Cause(clearance.UnknownGround)
			j.arrival = span{Min: -at.Down, Max: -at.Down}
			return
		}
		j.bends, j.arrival = nil, span{Min: ground + world.Band.Min + j.whole.Vertical, Max: ground + world.Band.Max - j.whole.Vertical}
		at.Down = -max(min((j.arrival.Min+j.arrival.Max)/2, j.airspace.Ceiling(j.whole)), j.arrival.Min)
		if limit := j.airspace.Leg(*at, *at, j.whole); limit != clearance.Obstacle { // Another height may be free of that.
			j.barred = Cause(limit)
		}
		if j.arrival.Min > j.arrival.Max { // The margins fill the band.
			j.arrival.Max, j.barred = j.arrival.Min, BandTop
		}
		return
	}
	if j.airspace.Leg(*at, *at, clearance.Margin{}) == clearance.None {
		wide := j.whole
		wide.Level += j.stride + j.bulge // As far as the last step looks.
		if room := j.airspace.Room(*at, *at, wide, math.Inf(-1)).Heights; room.Min <= room.Max && !math.IsInf(room.Min, 1) {
			at.Down = -room.Clamp(-at.Down)
		}
	}
	j.arrival, j.barred = span{Min: -at.Down, Max: -at.Down}, Cause(j.airspace.Leg(*at, *at, j.whole))
}

// arrive narrows a place over the target to the heights at which the leg may end: where a circle fits, or soon will on the next leg.
func (j *journey) arrive(p *place) bool {
	if slices.ContainsFunc(j.avoid, func(course float64) bool { return math.Abs(math.Remainder(p.course-course, 2*math.Pi)) < math.Pi/4 }) {
		return false
	}
	if p.heights = p.heights.within(span{Min: j.arrival.Min - tolerance, Max: j.arrival.Max + tolerance}); p.heights.count == 0 {
		return false
	}
	if j.onto {
		return math.Abs(math.Remainder(p.course-j.arrivals[0].course, 2*math.Pi)) < 1e-3
	}
	open, _ := j.circling(p, j.next == nil)
	if open.count > 0 {
		p.heights, p.opened = open, p.flown
	}
	if j.next == nil {
		return open.count > 0
	}
	onward := journey{space: j.space, useful: span{Min: math.Inf(-1), Max: math.Inf(1)}}
	reached := p.heights
	for _, wanted := range [...]float64{-j.target.Down, j.arrival.Min, j.arrival.Max} {
		height, _ := reached.nearest(wanted)
		p.heights = only(height)
		// The way out's circle may be tighter than the route's turns, or rise out of a band, so it does not show that the route can go on.
		const arcs = 10
		if (open.count > 0 || onward.opensOut(p, j.next)) && onward.goesOn(*p, arcs) {
			return true
		}
		if j.arrival.Min == j.arrival.Max {
			break
		}
	}
	return false
}

// opensOut reports whether a circle fits soon enough on the straight way to a target, or after turning back.
func (j *journey) opensOut(p *place, next *Target) bool {
	half := math.Pi * j.radius
	for _, turn := range append(curvesToPoint(p.pose, next.Position, j.radius), curve{{1 / j.radius, half}}, curve{{-1 / j.radius, half}}) {
		turn[1].length = j.narrow + j.stride // Any track as long as this has had room for a circle.
		if t, _ := j.extend(track{{place: *p}}, turn[:]...); t.end().opened > p.flown {
			return true
		}
	}
	return false
}

// goesOn reports whether any row of so many arcs, each as long as an eighth of a lap, can be flown from a place.
func (j *journey) goesOn(from place, arcs int) bool {
	if arcs == 0 {
		return true
	}
	for _, bend := range [...]float64{0, 1, -1} {
		if p := from; j.follow(&p, arc{bend / j.radius, j.radius * math.Pi / 4}) && j.goesOn(p, arcs-1) {
			return true
		}
	}
	return false
}
