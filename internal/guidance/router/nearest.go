package router

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// startPull is what a metre from the start counts against a metre from the target, so that of equal places the nearer is chosen.
const startPull = 0.01

// berth is a circle on which a route may end, short of its target.
type berth struct {
	centre  rollout.Vector
	at      rollout.Vector // its point that is nearest to the target
	heights span
	score   float64 // about its distance from the target, m; +Inf if it does not fit
}

// stopShort returns a track to the nearest place at which a circle fits, or nil if there is none to be reached.
func (j *journey) stopShort(c *chart, failed *search) track {
	if failed == nil {
		if b, found := j.nearestBerth(c); found {
			course := courseOf(b.at.Sub(b.centre))
			short := j.endingAt(b.at, b.heights, course+math.Pi/2, course-math.Pi/2)
			found := short.explore(c, j.expansions()/shareOfSearch)
			if found.track != nil {
				return found.track
			}
			failed = found.failed
		}
		if failed == nil {
			failed = newSearch(j, c.area, func(p *place, _ float64) float64 { return j.gap(p) }, hasty, false)
			failed.run(j.expansions()/shareOfSearch, j.expansions()/shareOfSearch/8, func(*node) track { return nil })
		}
	}
	t := j.nearestReached(failed)
	if t == nil {
		return nil
	}
	height, _ := t.end().heights.nearest(-j.target.Down)
	t.end().heights = only(height)
	short := j.endingAt(t.end().position(height), span{Min: height, Max: height}, t.end().course)
	if direct := short.shoot(&j.start, t.length()); direct != nil {
		return direct
	}
	return short.shorten(t)
}

// endingAt returns this journey with another end, which may be reached on some more courses than the usual.
func (j *journey) endingAt(at rollout.Vector, heights span, courses ...float64) *journey {
	short := &journey{space: j.space, start: j.start, target: at, arrival: heights}
	short.target.Down = -heights.Clamp(-at.Down)
	short.useful = span{Min: min(j.useful.Min, heights.Min), Max: max(j.useful.Max, heights.Max)}
	short.findArrivals(courses...)
	return short
}

// nearestReached returns the track to the node of a search that is nearest to the target, of those at which a circle fits.
func (j *journey) nearestReached(s *search) track {
	var nodes queue
	for i := 1; i < s.count; i++ {
		nodes.push(j.gap(&s.node(i).place), i)
	}
	nearest, least := 0, math.Inf(1)
	var resting heights
	for len(nodes) > 0 && nodes[0].cost < least-1 && j.ctx.Err() == nil {
		i := nodes.pop()
		p := s.node(i).place
		if p.heights, _ = j.circling(&p, true); j.gap(&p) < least {
			nearest, least, resting = i, j.gap(&p), p.heights
		}
	}
	if nearest == 0 {
		return nil
	}
	t := s.trackTo(nearest)
	t.end().heights = resting
	return t
}

// nearestBerth tries the posts that the chart joins to the start, outward from the target, and then moves the best nearer.
func (j *journey) nearestBerth(c *chart) (berth, bool) {
	fromStart := newField(c, j.start.at, j.start.heights.hull(), j.target)
	best := berth{score: math.Inf(1)}
	var posts queue
	row, column := int((j.target.North-c.area.South)/c.spacing), int((j.target.East-c.area.West)/c.spacing)
	pull := startPull * j.start.at.Sub(j.target.Level()).Norm()
	for ring, rings := 0, max(c.rows, c.columns); j.ctx.Err() == nil && !fromStart.blind; ring++ {
		for north := max(-ring, -row); north <= min(ring, c.rows-1-row); north++ {
			stride := 2 * ring
			if north == -ring || north == ring {
				stride = 1
			}
			for east := -ring; east <= ring; east += stride {
				i := (row+north)*c.columns + column + east
				if c.has(row+north, column+east) && (len(fromStart.open) > 0 || fromStart.labels.at(i).settled) && c.post(i).open() {
					posts.push(j.berthAt(c.post(i).at, math.Inf(-1)).score, i)
				}
			}
		}
		// No post of a later ring can score less than this.
		away := float64(ring-1) * c.spacing
		least := away - j.radius + max(pull-startPull*away, 0)
		if ring == rings {
			least = math.Inf(1)
		}
		for len(posts) > 0 && posts[0].cost < min(least, best.score) {
			i := posts.pop()
			if b := j.berthAt(c.post(i).at, best.score); b.score < best.score && fromStart.reaches(i) {
				best = b
			}
		}
		if least >= best.score {
			break
		}
	}
	if math.IsInf(best.score, 1) {
		return best, false
	}
	return j.slide(best, c.spacing/2), true
}

// slide moves a berth towards the target, in steps that shrink from some metres.
func (j *journey) slide(best berth, step float64) berth {
	const ways, mostSteps, shortestStep = 16, 60, 2.0
	for turn := 0; turn < mostSteps && step > shortestStep; turn++ {
		from := best
		for way := range ways {
			course := 2 * math.Pi * (float64(way) + float64(turn%2)/2) / ways
			if b := j.berthAt(from.centre.Add(along(course).Scale(step)), best.score); b.score < best.score {
				best = b
			}
		}
		if best.score > from.score-step/10 {
			step *= 0.7
		}
	}
	return best
}

// berthAt returns the berth round a centre. If that cannot score under a bound, it returns only a hope that is no worse than the truth.
func (j *journey) berthAt(centre rollout.Vector, under float64) berth {
	b := berth{centre: centre}
	margin, ceiling := j.whole, j.airspace.Ceiling(j.whole)
	// It is reached along its own edge, so it needs as much room as a turn's steps do.
	margin.Beside, margin.Level = margin.Beside+j.bulge+1, margin.Level+j.bulge+j.stride/2
	rate := func(height float64) {
		b.score = math.Inf(1)
		// In a band, the circle may be entered only where the ground is near enough under it.
		for k := 0; k < len(spokes) && height <= ceiling && math.IsInf(b.score, 1); k++ {
			aside := 2 * math.Pi * float64((k+1)/2) / float64(len(spokes)) * sides[k%2]
			b.at = centre.Add(along(courseOf(j.target.Sub(centre)) + aside).Scale(j.radius))
			if b.heights = (span{Min: height, Max: min(ceiling, j.bandTop(b.at, math.Inf(1)))}); height <= b.heights.Max && height < math.Inf(1) {
				b.score = math.Hypot(b.at.Sub(j.target.Level()).Norm(), height-j.arrival.Clamp(height)) + startPull*centre.Sub(j.start.at).Norm()
			}
		}
	}
	ring := clearance.Ring{Centre: centre, Radius: j.radius, Filled: true}
	floor := j.floorUnder(ring, ceiling)
	wanted := max(min(j.arrival.Min, ceiling), floor)
	if j.World.FollowsTerrain() {
		wanted = floor
	}
	if rate(wanted); !(b.score < under) {
		return b
	}
	// An obstacle that cannot be passed over may leave room under it.
	for _, from := range [...]float64{wanted, max(j.start.heights.lowest(), floor)} {
		ring.Centre.Down = -from
		height, limit := j.airspace.Lowest(ring, margin)
		if rate(height); limit != clearance.Obstacle || b.score < math.Inf(1) {
			break
		}
	}
	if below, found := j.underZones(centre, margin, span{Min: max(floor, j.useful.Min), Max: wanted}); found {
		over := b
		ring.Centre.Down = -below
		height, _ := j.airspace.Lowest(ring, margin)
		if rate(height); !(b.score < over.score) {
			b = over
		}
	}
	if b.at.Down = -b.heights.Min; !j.World.FollowsTerrain() {
		b.heights.Max = b.heights.Min
	}
	return b
}

// underZones returns the highest of some heights at which a berth passes under the zones that have floors, if they bar the highest of all.
func (j *journey) underZones(centre rollout.Vector, margin clearance.Margin, within span) (height float64, found bool) {
	const spare = 0.5 // m, so that rounding does not put it back in a zone
	if !clearance.Layered(j.World.Fence) {
		return 0, false
	}
	margin.Beside += j.radius
	height = j.airspace.UnderZones(centre, within.Max, margin) - spare
	return height, height < within.Max-spare && height >= within.Min
}
