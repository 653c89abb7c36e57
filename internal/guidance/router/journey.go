package router

import (
	"math"
	"slices"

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
	next   *Target // nil at the last
	// useful bounds the heights. Without it every detour would reach new ones, and no search would end.
	useful   span
	arrival  span     // the heights at which the target counts as reached
	barred   Cause    // what rules out the target itself
	arrivals []pose   // over the target, from which there is a way out
	guide    heightOf // if not nil, the heights to keep to
}

type heightOf func(at rollout.Vector) float64

func newJourney(s *space, start place, targets []Target) *journey {
	j := &journey{space: s, start: start, target: targets[0].Position, bends: targets[0].Bends}
	if len(targets) > 1 {
		j.next = &targets[1]
	}
	j.placeTarget()
	from, to := start.heights.lowest(), -j.target.Down
	j.useful = span{Min: min(from, to), Max: max(from, to, s.summit+1)}
	for _, bend := range j.bends {
		j.useful = span{Min: min(j.useful.Min, -bend.Down), Max: max(j.useful.Max, -bend.Down)}
	}
	if s.World.Terrain != nil && (s.World.FollowsTerrain() || len(s.World.Obstacles) > 0) {
		j.useful.Min = math.Inf(-1)
	} else if len(s.World.Obstacles) > 0 { // With no terrain, the ground may be at the origin.
		j.useful.Min = min(j.useful.Min, s.whole.Vertical)
	}
	if s.World.FollowsTerrain() {
		j.useful.Max = math.Inf(1)
	}

	for i := 0; i < arrivalCourses && j.barred == free; i++ {
		over := place{pose: pose{j.target.Level(), 2 * math.Pi * float64(i) / arrivalCourses}, heights: between(j.arrival.Min, j.arrival.Max), flown: start.flown}
		if over.opened = over.flown; j.arrive(&over) {
			j.arrivals = append(j.arrivals, over.pose)
		}
	}
	if j.barred == free && len(j.arrivals) == 0 {
		j.barred = NoRoom
	}
	return j
}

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
		return
	}
	if j.airspace.Leg(*at, *at, clearance.Margin{}) == clearance.None {
		wide := j.whole
		wide.Level += j.stride + j.bulge // As far as the last step looks.
		if room := j.airspace.Room(*at, *at, wide, math.Inf(-1)).Heights; room.Min <= room.Max {
			at.Down = -room.Clamp(-at.Down)
		}
	}
	j.arrival, j.barred = span{Min: -at.Down, Max: -at.Down}, Cause(j.airspace.Leg(*at, *at, j.whole))
}

// arrive narrows a place over the target to the heights at which the leg may end: where a circle fits, or soon will on the next leg.
func (j *journey) arrive(p *place) bool {
	if p.heights = p.heights.within(span{Min: j.arrival.Min - tolerance, Max: j.arrival.Max + tolerance}); p.heights.count == 0 {
		return false
	}
	if open, _ := j.circling(p, j.next == nil); open.count > 0 || j.next == nil {
		p.heights, p.opened = open, p.flown
		return open.count > 0
	}
	height, _ := p.heights.nearest(-j.target.Down)
	p.heights = only(height)
	onward := journey{space: j.space, useful: span{Min: math.Inf(-1), Max: math.Inf(1)}}
	for _, turn := range curvesToPoint(p.pose, j.next.Position, j.radius) {
		turn[1].length = j.narrow + j.stride // Any track as long as this has had room for a circle.
		if t, _ := onward.extend(track{{place: *p}}, turn[:]...); t.end().opened > p.flown {
			return true
		}
	}
	return false
}

// finish appends arcs that end over the target.
func (j *journey) finish(t track, arcs ...arc) (_ track, arrived bool) {
	reached, length := t.end().heights.hull(), lengthOf(arcs)
	if reached.Max+j.climb*length < j.arrival.Min-tolerance || reached.Min-j.sink*length > j.arrival.Max+tolerance {
		return t, false
	}
	t, fits := j.extend(t, arcs...)
	return t, fits && j.arrive(t.end())
}

// shoot returns the shortest simple curve from a place to the target that can be flown, and is under some metres long, or nil.
func (j *journey) shoot(from *place, under float64) track {
	const tries = 4
	curves := curvesToPoint(from.pose, j.target, j.radius)
	// Where any course will do, the best is that of the straight.
	if len(j.arrivals) < arrivalCourses || j.World.FollowsTerrain() {
		for _, over := range j.arrivals {
			curves = append(curves, curveToPose(from.pose, over, j.radius))
		}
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

// spiral returns the straight way with laps at one end that gain or lose what it cannot, or nil.
func (j *journey) spiral() track {
	rise := j.arrival.Clamp(j.start.heights.lowest()) - j.start.heights.lowest()
	direct := curvesToPoint(j.start.pose, j.target, j.radius)[0]
	lap, needed := 2*math.Pi*j.radius, max(rise/j.climb, -rise/j.sink)
	for spare := 1.005; spare < 2; spare *= 1.04 {
		lacking := spare*needed - lengthOf(direct[:])
		if lacking <= 0 {
			continue
		}
		laps := max(math.Floor(lacking/lap), 1)
		radius := max(lacking/(laps*lap), 1) * j.radius
		for _, side := range sides {
			round := arc{side / radius, laps * 2 * math.Pi * radius}
			for _, arcs := range [][]arc{{round, direct[0], direct[1]}, {direct[0], direct[1], round}} {
				if t, arrived := j.finish(track{{place: j.start}}, arcs...); arrived {
					return t
				}
			}
		}
	}
	return nil
}

// straight returns the turn towards the target and the straight to it, if both that and the line itself are free as they are.
func (j *journey) straight() (Leg, place, bool) {
	from := j.start.position(j.start.heights.lowest())
	points := slices.Concat([]rollout.Vector{from}, j.bends, []rollout.Vector{j.target})
	for i, to := range points[1:] {
		if cause, _ := j.line(points[i], to, j.start.flown+points[i].Sub(from).Norm()); cause != free || j.tooSteep(points[i], to) {
			return Leg{}, place{}, false
		}
	}
	j.guide = abeam(points)
	defer func() { j.guide = nil }()
	curves := curvesToPoint(j.start.pose, j.target, j.radius)
	if j.target.Sub(from).Norm() < tolerance {
		curves = []curve{{}}
	}
	for _, c := range curves {
		if t, arrived := j.finish(track{{place: j.start}}, c[:]...); arrived {
			leg, end := j.lay(t)
			leg.Straight, leg.Waypoints = true, points[1:]
			return leg, end, true
		}
	}
	return Leg{}, place{}, false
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

// solve tries the simple ways before it searches.
func (j *journey) solve() (Leg, place, *Blockage) {
	var best track
	if leg, end, found := j.straight(); found {
		return leg, end, nil
	}
	if j.barred == free {
		best = j.shoot(&j.start, curveLength(j.start.pose, j.target, j.radius)+j.stride)
	}
	if best == nil {
		found := j.explore()
		if best = found.track; !found.arrived {
			if best == nil {
				return Leg{}, j.start, j.explain(&j.start, &found)
			}
			leg, end := j.lay(j.shortenTo(best))
			return leg, end, j.explain(&end, &found)
		}
	}
	leg, end := j.lay(best)
	return leg, end, nil
}

func curveLength(from pose, to rollout.Vector, radius float64) float64 {
	return lengthOf(curvesToPoint(from, to, radius)[0][:])
}

// gap returns the metres from a place to the target.
func (j *journey) gap(p *place) float64 {
	height, _ := p.heights.nearest(-j.target.Down)
	return math.Hypot(p.at.Sub(j.target.Level()).Norm(), height-j.arrival.Clamp(height))
}
