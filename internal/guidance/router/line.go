package router

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

type heightOf func(at rollout.Vector) float64

// alongLine returns a leg that keeps to the line from its start to its target, if that line is clear.
// A line that is too steep is kept only if somebody drew it.
func (j *journey) alongLine() (Leg, place, bool) {
	points := slices.Concat([]rollout.Vector{j.start.position(j.start.heights.lowest())}, j.bends, []rollout.Vector{j.target})
	if !j.clear(points) {
		return Leg{}, place{}, false
	}
	eased := j.eased(points)
	if slices.Equal(eased, points) {
		if leg, end, found := j.straight(points); found {
			return leg, end, true
		}
	}
	// In a band the heights are free, so the shortest way is the line wherever that can be flown.
	if !j.drawn || j.World.FollowsTerrain() || j.target.Level().Sub(j.start.at).Norm() < j.stride {
		return Leg{}, place{}, false
	}
	if j.findArrivals(); j.barred != free {
		return Leg{}, place{}, false
	}
	t := j.overLine(eased)
	if t == nil {
		return Leg{}, place{}, false
	}
	leg, end := j.lay(t)
	return leg, end, true
}

func (j *journey) clear(points []rollout.Vector) bool {
	for i, to := range points[1:] {
		if cause, _ := j.line(points[i], to, j.start.flown+points[i].Sub(points[0]).Norm()); cause != free {
			return false
		}
	}
	return true
}

// eased raises the points of a line until it is nowhere too steep.
func (j *journey) eased(points []rollout.Vector) []rollout.Vector {
	eased := slices.Clone(points)
	for i := len(eased) - 1; i > 0; i-- {
		if from, to := &eased[i-1], eased[i]; to.Down < from.Down && j.tooSteep(*from, to) {
			climb, _ := j.gradients(to.Sub(*from).Level())
			from.Down = to.Down + climb*to.Sub(*from).Level().Norm()
		}
	}
	for i := 1; i < len(eased); i++ {
		if from, to := eased[i-1], &eased[i]; to.Down > from.Down && j.tooSteep(from, *to) {
			_, sink := j.gradients(to.Sub(from).Level())
			to.Down = from.Down + sink*to.Sub(from).Level().Norm()
		}
	}
	return eased
}

// straight returns a turn and the straight to the target, if they can be flown at the heights of a line.
func (j *journey) straight(points []rollout.Vector) (Leg, place, bool) {
	j.guide = abeam(points)
	defer func() { j.guide = nil }()
	ways := [][]arc{nil}
	if way := j.target.Sub(points[0]); way.Norm() > tolerance {
		turn := curvesToPoint(j.start.pose, j.target, j.radius)[0]
		// An autopilot turns towards a waypoint even if that is too near to reach, and goes on once it is past.
		side := math.Copysign(1, math.Remainder(courseOf(way)-j.start.course, 2*math.Pi))
		if past := j.start; side*turn[0].turn() < -tolerance && !j.follow(&past, arc{side / j.radius, math.Pi * j.radius}) {
			return Leg{}, place{}, false
		}
		if ways[0] = turn[:]; j.drawn && way.Level().Norm() > 5*j.radius {
			entry, rest := j.entry()
			ways = [][]arc{append(entry[:], arc{0, rest}), turn[:]}
		}
	}
	for _, way := range ways {
		if t, arrived := j.finish(track{{place: j.start}}, way...); arrived {
			leg, end := j.lay(t)
			leg.Straight, leg.Waypoints = true, points[1:]
			return leg, end, true
		}
	}
	return Leg{}, place{}, false
}

// onLine returns the pose at some metres along the line.
func (j *journey) onLine(metres float64) pose {
	return pose{j.start.at, courseOf(j.target.Sub(j.start.at))}.after(arc{0, metres})
}

// entry returns the curve that is soonest on the line without a needless loop, and the metres of the line that are then left.
func (j *journey) entry() (entry curve, rest float64) {
	length, least := j.target.Level().Sub(j.start.at).Norm(), math.Inf(1)
	for radii := 4.0; radii >= 0; radii-- {
		along := min(radii*j.radius, length)
		c := curveToPose(j.start.pose, j.onLine(along), j.radius)
		if extra := lengthOf(c[:]) - along; extra < least+j.radius/2 {
			entry, rest, least = c, length-along, min(least, extra)
		}
	}
	return entry, rest
}

// overLine returns a track that gains height before an eased line, flies it, and loses height after it; or nil.
func (j *journey) overLine(eased []rollout.Vector) track {
	c, first, effort := newChart(j), -eased[0].Down, j.expansions()/shareOfSearch
	fly := func(t track, arcs ...arc) track {
		j.guide = abeam(eased)
		t, fits := j.extend(t, arcs...)
		if j.guide = nil; !fits {
			return nil
		}
		if end := *t.end(); j.arrive(&end) {
			*t.end() = end
			return t
		}
		down := *j
		down.start = *t.end()
		if last := down.explore(c, effort).track; last != nil {
			return t.join(last)
		}
		return nil
	}
	if first <= j.start.heights.lowest() {
		entry, rest := j.entry()
		if t := fly(track{{place: j.start}}, append(entry[:], arc{0, rest})...); t != nil {
			return t
		}
	}
	up := &journey{space: j.space, start: j.start, target: eased[0], useful: j.useful, arrival: span{Min: first, Max: first}, arrivals: []pose{j.onLine(0)}, onto: true}
	if t := up.explore(c, effort).track; t != nil {
		return fly(t, arc{0, j.target.Level().Sub(j.start.at).Norm()})
	}
	return nil
}

// abeam gives the height of the nearest point of a line that is straight from above.
func abeam(points []rollout.Vector) heightOf {
	way := along(courseOf(points[len(points)-1].Sub(points[0])))
	return func(at rollout.Vector) float64 {
		for i, to := range points[1:] {
			if done, length := at.Sub(points[i]).Dot(way), to.Sub(points[i]).Dot(way); done < length && length > 0 {
				return -clearance.Leg{From: points[i], To: to}.At(max(done, 0) / length).Down
			}
		}
		return -points[len(points)-1].Down
	}
}
