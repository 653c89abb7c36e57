package router

import "math"

const (
	// mostShorteningSteps bounds the work on one track.
	mostShorteningSteps = 1_500_000
	// leastGain is the metres that a short cut must save.
	leastGain = 0.2
)

// shorten replaces stretches of a track to the target with single curves, for as long as that gains.
func (j *journey) shorten(t track) track {
	const passes, startsPerPass = 6, 100
	limit := j.steps + mostShorteningSteps
	for pass := range passes {
		before, hop := t.end().flown, max(len(t)/startsPerPass, 3)
		for from := pass % hop; from < len(t)-2 && j.steps < limit && j.ctx.Err() == nil; from += hop {
			t = j.cutShort(t, from, pass)
		}
		if pass > 0 && before-t.end().flown < leastGain {
			break
		}
	}
	return t
}

// cutShort takes the longest short cut from a station after which the rest can still be flown. Each pass tries other ends.
func (j *journey) cutShort(t track, from, pass int) track {
	start := &t[from].place
	if last := j.shoot(start, t.end().flown-start.flown-leastGain); last != nil {
		return append(t[:from+1], last[1:]...)
	}
	var trial track
	for ahead := len(t) - 1 - from - pass; ahead > 2; ahead = ahead * 3 / 4 {
		to := from + ahead
		cut := curveToPose(start.pose, t[to].pose, j.radius)
		if lengthOf(cut[:]) > t[to].flown-start.flown-leastGain {
			continue
		}
		var fits bool
		trial, fits = j.extend(append(trial[:0], t[from]), cut[:]...)
		for k := to + 1; fits && k < len(t); k++ {
			trial, fits = j.extend(trial, t[k].step)
		}
		if fits && j.arrive(trial.end()) {
			return append(t[:from+1], trial[1:]...)
		}
	}
	return t
}

// shortenTo shortens a track that stops short of the target, and keeps its end.
func (j *journey) shortenTo(t track) track {
	height, _ := t.end().heights.nearest(-j.target.Down)
	t.end().heights = only(height)
	short := *j
	short.target, short.arrival, short.next, short.arrivals = t.end().position(height), span{Min: height, Max: height}, nil, []pose{t.end().pose}
	if direct := short.shoot(&j.start, math.Inf(1)); direct != nil && direct.end().flown < t.end().flown {
		return direct
	}
	return short.shorten(t)
}
