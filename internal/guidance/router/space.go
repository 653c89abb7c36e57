package router

import (
	"cmp"
	"context"
	"math"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// leastRadius, in metres, keeps an agile aircraft's search from being too fine to get anywhere.
	leastRadius = 30.0
	// sharpestCorner is the most that the waypoints turn at once on a traced leg, rad.
	sharpestCorner = math.Pi / 6
	// narrowShare of the longest way out may pass with no room for a circle. The rest is for turning in, and for feeling the way.
	narrowShare = 0.5
)

// space is the world as this aircraft may use it.
type space struct {
	*Query
	ctx      context.Context
	airspace clearance.Airspace
	envelope *wayout.Envelope
	airspeed float64 // m/s
	radius   float64 // of the tightest turn, m
	stride   float64 // the longest step, m
	bulge    float64 // the most that a corner of the waypoints stands off its turn, m
	narrow   float64 // the longest stretch with no room for a circle, m
	whole    clearance.Margin
	// Over the ground with no tailwind.
	climb, sink float64
	summit      float64 // the height that clears all the ground and every obstacle, m
	steps       int     // taken so far: the measure of work
}

func newSpace(ctx context.Context, query *Query) *space {
	world := query.World
	s := &space{Query: query, ctx: ctx, whole: query.Policy.At(math.Inf(1), 1), summit: math.Inf(-1)}
	s.airspace.Set(world)
	s.envelope = wayout.NewEnvelope(query.Limits, query.Model, query.Policy, world.Wind)
	s.airspeed = query.Limits.Airspeed.Value.Clamp(query.Airspeed)
	roll := query.Limits.Roll.Value
	s.radius = max(s.envelope.Radius(), query.Model.TurnRadius(s.airspeed+world.Wind.Level().Norm(), min(-roll.Min, roll.Max)), leastRadius)
	s.stride = min(s.radius*math.Pi/16, max(20, s.radius/20))
	s.bulge = s.radius * (1/math.Cos(sharpestCorner/2) - math.Cos(s.stride/s.radius/2))
	s.narrow = narrowShare * s.envelope.Reach()
	s.climb, s.sink = s.envelope.Gradients(0)
	if world.Terrain != nil {
		for _, ground := range world.Terrain.Heights {
			if height := float64(ground) + world.Band.Min + s.whole.Vertical; height > s.summit {
				s.summit = height
			}
		}
	}
	for _, obstacle := range world.Obstacles {
		s.summit = max(s.summit, obstacle.Radius+s.whole.Beside+s.bulge-obstacle.Position.Down)
	}
	return s
}

func (s *space) expansions() int { return cmp.Or(max(s.Expansions, 0), DefaultExpansions) }

// margin grows over the first metres as a way out's does over its first seconds, so that a start near a limit can be left.
func (s *space) margin(flown float64) clearance.Margin {
	const grown = 60 // s
	if seconds := flown / s.airspeed; seconds < grown {
		return s.Policy.At(seconds, 1)
	}
	return s.whole
}

// gradients are along a level way, which may not be empty.
func (s *space) gradients(way rollout.Vector) (climb, sink float64) {
	if tailwind := way.Dot(s.World.Wind.Level()); tailwind > 0 {
		return s.envelope.Gradients(tailwind / way.Norm())
	}
	return s.climb, s.sink
}

// turns reports whether a curvature can be flown on a course. Into the wind, the aircraft turns tighter than the route's radius.
func (s *space) turns(curvature, course float64) bool {
	radius := 1/math.Abs(curvature) + tolerance
	if radius >= s.radius {
		return true
	}
	way, wind, roll := along(course), s.World.Wind.Level(), s.Limits.Roll.Value
	groundSpeed := s.groundSpeed(way)
	air := way.Scale(groundSpeed).Sub(wind)
	across := air.Dot(way) / air.Norm() // The share of the bank's force that acts across the track.
	return radius >= s.envelope.RadiusOn(way) && radius*across >= s.Model.TurnRadius(groundSpeed, min(-roll.Min, roll.Max))
}

func (s *space) tooSteep(from, to rollout.Vector) bool {
	way, rise := to.Sub(from).Level(), from.Down-to.Down
	climb, sink := s.gradients(way)
	return rise > climb*way.Norm()+tolerance || -rise > sink*way.Norm()+tolerance
}

// bandTop returns the greatest height over a place. A start above the band is given the distance to sink into it.
func (s *space) bandTop(at rollout.Vector, flown float64) float64 {
	if !s.World.FollowsTerrain() {
		return math.Inf(1)
	}
	top := s.World.Terrain.Height(at.North, at.East) + s.World.Band.Max - s.whole.Vertical
	if excess := s.World.HeightAboveGround(s.Start) - s.World.Band.Max + s.whole.Vertical; excess > 0 {
		return max(top, -s.Start.Down-s.sink/4*max(flown-s.stride, 0))
	}
	return top
}

// line returns what a straight leg first comes too near, and where.
func (s *space) line(from, to rollout.Vector, flown float64) (Cause, rollout.Vector) {
	leg, length := clearance.Leg{From: from, To: to}, to.Sub(from).Norm()
	pieces := max(math.Ceil(length/s.stride), 1)
	for i := range int(pieces) {
		near, far, flown := leg.At(float64(i)/pieces), leg.At(float64(i+1)/pieces), flown+length*float64(i)/pieces
		if limit := s.airspace.Leg(near, far, s.margin(flown)); limit != clearance.None {
			return Cause(limit), far
		}
		if -far.Down > s.bandTop(far, flown) {
			return BandTop, far
		}
	}
	return free, to
}

// circling returns the heights of a place from which a level circle to one side is clear, and that circle at the lowest of them.
// The way out's circle is never wider than the route's turns; a filled one is as wide, since an autopilot will fly it.
func (s *space) circling(p *place, filled bool) (open heights, circle wayout.Circle) {
	radius := s.radius
	if !filled {
		radius = s.envelope.Radius()
	}
	for _, reached := range p.heights.all() {
		least := math.Inf(1)
		var fits span
		for _, side := range sides {
			ring := clearance.Ring{Centre: p.centre(side * radius), Radius: radius, Filled: filled}
			ring.Centre.Down = -reached.Min
			height, _ := s.airspace.Lowest(ring, s.whole)
			if height > reached.Max || height >= least {
				continue
			}
			least, fits, ring.Centre.Down = height, span{Min: height, Max: reached.Max}, -height
			if s.airspace.ObstacleTop(ring, height, reached.Max, s.whole) > height { // It passes under one.
				fits.Max = s.headroom(ring, fits)
			}
			if circle.Radius == 0 {
				circle = wayout.Circle{Centre: ring.Centre, Radius: radius, Clockwise: side > 0}
			}
			if height == reached.Min {
				break
			}
		}
		if least <= reached.Max {
			open.add(fits)
			// Over the obstacle there is room again.
			if fits.Max < reached.Max && s.summit < reached.Max {
				open.add(span{Min: s.summit, Max: reached.Max})
			}
		}
	}
	return open, circle
}

// headroom returns how far up some heights a ring stays clear of obstacles, by bisection.
func (s *space) headroom(ring clearance.Ring, within span) float64 {
	low, high := within.Min, within.Max
	for high-low > 1 {
		if middle := (low + high) / 2; s.airspace.ObstacleTop(ring, within.Min, middle, s.whole) > within.Min {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}

// circleAt returns the circle on which a route ends. That is often just on a floor, where rounding must not lose it.
func (s *space) circleAt(p place) wayout.Circle {
	p.heights = between(p.heights.lowest(), p.heights.lowest()+100*tolerance)
	_, circle := s.circling(&p, true)
	return circle
}
