package router

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// level is a station's chosen height, and what a change to it must keep.
type level struct {
	height      float64
	allowed     span
	climb, sink float64 // the gradients of the step to it
	distance    float64 // along the chords from the leg's start, m
	bend        bool    // the gradient changes here
}

// lay chooses a track's heights, and returns it as a leg, with the place at its end.
func (j *journey) lay(t track) (Leg, place) {
	levels := j.choose(t)
	straighten(levels)
	leg := Leg{Track: make([]rollout.Vector, len(t)), traced: trace(t, levels)}
	for i := range t {
		if leg.Track[i] = t[i].position(levels[i].height); i > 0 {
			way := leg.Track[i].Sub(leg.Track[i-1])
			length := math.Hypot(t[i].step.length, way.Down)
			leg.Length, leg.Time = leg.Length+length, leg.Time+length/j.groundSpeed(way)
		}
	}
	end := *t.end()
	leg.Waypoints, end.heights = leg.traced, only(levels[len(t)-1].height)
	return leg, end
}

// GroundSpeed is along a way at an airspeed or, where that makes too little headway, at the greatest.
func (q *Query) GroundSpeed(airspeed float64, way rollout.Vector) float64 {
	airspeeds := q.Limits.Airspeed.Value
	return max(rollout.Headway(airspeed, q.World.Wind, way), min(rollout.Headway(airspeeds.Max, q.World.Wind, way), airspeeds.Min/3))
}

func (s *space) groundSpeed(way rollout.Vector) float64 { return s.GroundSpeed(s.airspeed, way) }

// choose goes backwards, since each height that a station has can be reached from one of the station before.
func (j *journey) choose(t track) []level {
	levels, last := make([]level, len(t)), len(t)-1
	for i := 1; i <= last; i++ {
		levels[i].distance = levels[i-1].distance + t[i].step.chord()
		levels[i].climb, levels[i].sink = j.gradients(t[i].at.Sub(t[i-1].at))
	}
	levels[last].height, levels[last].allowed = t[last].heights.nearest(-j.target.Down)
	first, final := t[0].heights.lowest(), levels[last].height
	for i := last; i > 0; i-- {
		from, to := &t[i-1], &levels[i]
		wanted := first + (final-first)*levels[i-1].distance/levels[last].distance
		if j.guide != nil {
			wanted = j.guide(from.at)
		} else if world := j.World; world.FollowsTerrain() {
			wanted = world.Terrain.Height(from.at.North, from.at.East) + (world.Band.Min+world.Band.Max)/2
		}
		room, chord := j.roomAfter(&from.place, t[i].pose, t[i].step), t[i].step.chord()
		_, fits := room.nearest(to.height)
		fits = span{Min: fits.Min - tolerance, Max: fits.Max + tolerance}
		if top, _ := j.tops(from.at, t[i].at, from.flown); i > 1 {
			fits.Max = min(fits.Max, top+tolerance)
		}
		usable := from.heights.within(fits)
		near := usable.within(span{Min: to.height - to.climb*chord - tolerance, Max: to.height + to.sink*chord + tolerance})
		height, _ := near.nearest(wanted)
		levels[i-1].height, levels[i-1].allowed = usable.nearest(height)
		if j.guide != nil {
			levels[i-1].allowed = overlap(levels[i-1].allowed, span{Min: height - 0.5, Max: height + 0.5})
		}
	}
	return levels
}

// straighten joins each height to the farthest that a steady gradient reaches, so that few waypoints are needed.
func straighten(levels []level) {
	for from := 0; from < len(levels)-1; {
		start, to := &levels[from], from+1
		slope := func(height float64, at *level) float64 {
			return (height - start.height) / (at.distance - start.distance)
		}
		slopes := span{Min: math.Inf(-1), Max: math.Inf(1)}
		for i := from + 1; i < len(levels) && slopes.Min <= slopes.Max+tolerance; i++ {
			at := &levels[i]
			slopes = overlap(slopes, span{Min: max(slope(at.allowed.Min, at), -at.sink), Max: min(slope(at.allowed.Max, at), at.climb)})
			if own := slope(at.height, at); own >= slopes.Min-tolerance && own <= slopes.Max+tolerance {
				to = i
			}
		}
		for i, steady := from+1, slope(levels[to].height, &levels[to]); i < to; i++ {
			levels[i].height = start.height + steady*(levels[i].distance-start.distance)
		}
		levels[to].bend, from = true, to
	}
}

// trace returns waypoints whose legs touch the track: a corner outside each part of a turn, and a point at each change of gradient.
// Rounding each corner with its turn's radius gives the track again.
func trace(t track, levels []level) (waypoints []rollout.Vector) {
	for from := 0; from < len(t)-1; {
		to, turn := from+1, t[from+1].step
		for to < len(t)-1 && !levels[to].bend && t[to+1].step.curvature == turn.curvature &&
			math.Abs(turn.turn()+t[to+1].step.turn()) <= sharpestCorner {
			to++
			turn.length += t[to].step.length
		}
		const leastTurn = 1e-4 // rad
		if math.Abs(turn.turn()) > leastTurn {
			corner := t[from].after(arc{0, math.Tan(turn.turn()/2) / turn.curvature})
			waypoints = append(waypoints, corner.position((levels[from].height+levels[to].height)/2))
		}
		if levels[to].bend && to < len(t)-1 {
			waypoints = append(waypoints, t[to].position(levels[to].height))
		}
		from = to
	}
	return append(waypoints, t.end().position(levels[len(t)-1].height))
}
