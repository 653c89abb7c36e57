package router

import "math"

const (
	// mostShorteningSteps bounds the work on one track.
	mostShorteningSteps = 1_500_000
	// A short cut must save some metres, and a share of the stretch, since to test it costs its length.
	leastGain, leastShare = 0.2, 0.0005
)

// shorten replaces stretches of a track to the target with single curves, for as long as that gains.
func (j *journey) shorten(t track) track {
	const passes, startsPerPass = 6, 100
	limit := j.steps + mostShorteningSteps
	for pass := range passes {
		before, hop := t.end().flown, max(len(t)/startsPerPass, 3)
		needs := j.needs(t)
		for from := pass % hop; from < len(t)-2 && j.steps < limit && j.ctx.Err() == nil; from += hop {
			t, needs = j.cutShort(t, needs, from, pass)
		}
		if pass > 0 && before-t.end().flown < leastGain {
			break
		}
	}
	return t
}

// worthCutting returns the length of the longest short cut that should replace a stretch.
func worthCutting(stretch track) float64 {
	return stretch.length() - max(leastGain, leastShare*stretch.length())
}

// needs returns, for each station from the last one back, a span outside which the rest of a track cannot be flown.
func (j *journey) needs(t track) []span {
	needs := append(make([]span, 0, len(t)), j.arrival)
	for i := len(t) - 1; i > 0; i-- {
		from, need := &t[i-1], needs[len(needs)-1]
		room := j.room(&from.place, t[i].pose, t[i].step, from.heights.lowest()-j.sink*j.narrow)
		fits, chord := room.hull(), t[i].step.chord()
		climb, sink := j.gradients(t[i].at.Sub(from.at))
		need = overlap(need, fits)
		fits.Max = min(fits.Max, j.bandTop(from.at, from.flown))
		needs = append(needs, overlap(fits, span{Min: need.Min - climb*chord - tolerance, Max: need.Max + sink*chord + tolerance}))
	}
	return needs
}

// cutShort takes the longest short cut from a station after which the rest can still be flown. Each pass tries other ends.
// It keeps the needs of the stations that stay.
func (j *journey) cutShort(t track, needs []span, from, pass int) (track, []span) {
	start := &t[from].place
	if last := j.shoot(start, worthCutting(t[from:])); last != nil {
		return t[:from+1].join(last), needs[:1]
	}
	var trial track
	for ahead := len(t) - 1 - from - pass; ahead > 2; ahead = ahead * 3 / 4 {
		to, need := from+ahead, span{Min: math.Inf(-1), Max: math.Inf(1)}
		left := len(t) - 1 - to
		if left < len(needs) {
			need = needs[left]
		}
		cut := curveToPose(start.pose, t[to].pose, j.radius)
		if length := lengthOf(cut[:]); length > worthCutting(t[from:to+1]) || j.detour(start.heights.hull(), need) > length || !j.promises(start, cut[:]) {
			continue
		}
		var fits bool
		trial, fits = j.extend(append(trial[:0], t[from]), cut[:]...)
		fits = fits && j.detour(trial.end().heights.hull(), need) == 0
		for k := to + 1; fits && k < len(t); k++ {
			trial, fits = j.extend(trial, t[k].step)
		}
		if fits && j.arrive(trial.end()) {
			return t[:from+1].join(trial), needs[:min(left+1, len(needs))]
		}
	}
	return t, needs
}
