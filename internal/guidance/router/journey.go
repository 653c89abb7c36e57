package router

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// arrivalCourses is how many are tried over a target.
const arrivalCourses = 32

// journey is the work on one leg.
type journey struct {
	*space
	start  place
	target rollout.Vector
	bends  []rollout.Vector
	next   *Target   // nil at the last
	drawn  bool      // the line to the target is a leg of a path or a mission
	onto   bool      // it must end on the course of its one arrival, since a line starts there
	avoid  []float64 // courses over the target that have led nowhere
	// useful bounds the heights. Without it every detour would reach new ones, and no search would end.
	useful   span
	arrival  span     // the heights at which the target counts as reached
	barred   Cause    // what rules out the target itself
	arrivals []pose   // over the target, from which there is a way out
	guide    heightOf // if not nil, the heights to keep to
}

func newJourney(s *space, start place, targets []Target) *journey {
	j := &journey{space: s, start: start, target: targets[0].Position, bends: targets[0].Bends}
	if len(targets) > 1 {
		j.next = &targets[1]
	}
	j.drawn = len(s.Targets) > 1 || len(j.bends) > 0
	j.placeTarget()
	from, to := start.heights.lowest(), -j.target.Down
	j.useful = span{Min: min(from, to), Max: max(from, to, s.summit+1)}
	for _, bend := range j.bends {
		j.useful = span{Min: min(j.useful.Min, -bend.Down), Max: max(j.useful.Max, -bend.Down)}
	}
	underneath := len(s.World.Obstacles) > 0 || s.World.Shapes != nil || clearance.Layered(s.World.Fence) // There may be a way under something.
	if s.World.Terrain != nil && (s.World.FollowsTerrain() || underneath) {
		j.useful.Min = math.Inf(-1)
	} else if underneath { // With no terrain, the ground may be at the origin.
		j.useful.Min = min(j.useful.Min, s.whole.Vertical)
	}
	if s.World.FollowsTerrain() {
		j.useful.Max = math.Inf(1)
	}

	return j
}

// findArrivals tries the usual courses over the target, and some more.
func (j *journey) findArrivals(courses ...float64) {
	j.arrivals = nil
	for i := range arrivalCourses {
		courses = append(courses, 2*math.Pi*float64(i)/arrivalCourses)
	}
	for _, course := range courses {
		over := place{pose: pose{j.target.Level(), course}, heights: between(j.arrival.Min, j.arrival.Max), flown: j.start.flown}
		if over.opened = over.flown; j.arrive(&over) {
			j.arrivals = append(j.arrivals, over.pose)
		}
	}
	if len(j.arrivals) == 0 {
		j.barred = NoRoom
	}
}

// finish appends arcs that end over the target.
func (j *journey) finish(t track, arcs ...arc) (_ track, arrived bool) {
	reached, length := t.end().heights.hull(), lengthOf(arcs)
	if reached.Max+j.climb*length < j.arrival.Min-tolerance || reached.Min-j.sink*length > j.arrival.Max+tolerance || !j.promises(t.end(), arcs) {
		return t, false
	}
	t, fits := j.extend(t, arcs...)
	return t, fits && j.arrive(t.end())
}

// shoot returns the shortest simple curve from a place to the target that can be flown, and is under some metres long, or nil.
func (j *journey) shoot(from *place, under float64) track {
	const tries = 4
	if from.at.Sub(j.target.Level()).Norm() >= under {
		return nil
	}
	var curves []curve
	if !j.onto {
		curves = curvesToPoint(from.pose, j.target, j.radius)
	}
	// Where any course will do, the best is that of the straight.
	if len(j.arrivals) < arrivalCourses || j.World.FollowsTerrain() {
		curves = append(curves, j.curvesOver(from.pose)...)
	}
	for _, c := range shortestFirst(curves)[:min(len(curves), tries)] {
		if lengthOf(c[:]) >= under {
			break
		}
		t, arrived := j.finish(track{{place: *from}}, c[:]...)
		if arrived {
			return t
		}
		if t.end().at.Sub(j.target.Level()).Norm() > 4*j.radius && len(t) > 1 && t[len(t)-1].step.curvature == 0 {
			break // The others share that straight.
		}
	}
	return nil
}

// curvesOver returns a curve to each of the arrivals.
func (j *journey) curvesOver(from pose) []curve {
	curves := make([]curve, len(j.arrivals))
	for i, over := range j.arrivals {
		curves[i] = curveToPose(from, over, j.radius)
	}
	return curves
}

// solve tries the simple ways before it searches.
func (j *journey) solve() (Leg, place, *Blockage) {
	if j.barred == free {
		if leg, end, found := j.alongLine(); found {
			return leg, end, nil
		}
		j.findArrivals()
	}
	c := newChart(j)
	var found outcome
	if j.barred == free {
		if found = j.explore(c, j.expansions()); found.track != nil {
			leg, end := j.lay(found.track)
			return leg, end, nil
		}
	}
	t := j.stopShort(c, found.failed)
	if len(t) < 2 {
		return Leg{}, j.start, j.explain(&j.start, &found)
	}
	leg, end := j.lay(t)
	return leg, end, j.explain(&end, &found)
}

// direct returns the shortest curve from the start to an arrival, whatever lies between.
func (j *journey) direct() curve {
	if len(j.arrivals) < arrivalCourses {
		return shortestFirst(j.curvesOver(j.start.pose))[0]
	}
	return curvesToPoint(j.start.pose, j.target, j.radius)[0]
}

// gap returns the metres from a place to the target.
func (j *journey) gap(p *place) float64 {
	height, _ := p.heights.nearest(-j.target.Down)
	return math.Hypot(p.at.Sub(j.target.Level()).Norm(), height-j.arrival.Clamp(height))
}
