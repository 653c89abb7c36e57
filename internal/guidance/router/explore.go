package router

import "math"

// The estimate counts this many times over: much to find a route at all, then little to find a shorter.
const hasty, careful = 1.5, 1.08

// shareOfSearch divides the bound of a search that has something to fall back on.
const shareOfSearch = 10

// outcome is a track to the target, or nil and what is known of why there is none.
type outcome struct {
	track  track
	failed *search // that covered the most ground; nil if there was none
	gaveUp bool
	cutOff bool // even for an aircraft that could turn on the spot
}

// explore returns the shortest of the tracks that it finds, with searches of at most so many expansions.
func (j *journey) explore(c *chart, expansions int) (found outcome) {
	if len(j.arrivals) == 0 {
		return found
	}
	direct := j.direct()
	if found.track = j.shoot(&j.start, lengthOf(direct[:])+j.stride); found.track != nil {
		return found
	}
	f := newField(c, j.target, j.arrival, j.start.at)
	least := f.estimate(&j.start, 0)
	if found.cutOff = math.IsInf(least, 1); found.cutOff {
		return found
	}
	// Laps are easier to read and to fly than zigzags, and worth a few metres.
	const lapsWorth = 1.03
	laps := j.spiral()
	if laps != nil && laps.length() < lapsWorth*j.detour(j.start.heights.hull(), j.arrival) {
		return outcome{track: laps}
	}
	patience := max(expansions/8, 1)
	first := newSearch(j, c.area, f.estimate, hasty, false)
	found.track = first.toTarget(expansions, patience)
	if found.failed, found.gaveUp = first, first.gaveUp(); found.track == nil && !found.gaveUp && laps == nil { // A narrow passage may lie between the arcs.
		fine := newSearch(j, c.area, f.estimate, hasty, true)
		if found.track = fine.toTarget(expansions/2, patience/2); fine.count > first.count && first.count < 100 {
			found.failed = fine
		}
	}
	if found.track != nil {
		found.track = j.shorten(found.track)
	}
	if found.track != nil && found.track.length() > 1.01*least {
		second := newSearch(j, c.area, f.estimate, careful, false)
		second.longest = j.start.flown + 1.05*found.track.length()
		effort := min(expansions/8, 1000+10*first.expanded)
		if t := second.toTarget(effort, effort); t != nil {
			if t = j.shorten(t); t.length() < found.track.length() {
				found.track = t
			}
		}
	}
	if laps != nil && (found.track == nil || laps.length() < lapsWorth*found.track.length()) {
		found.track = laps
	}
	return found
}
