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
	// strayGrowth is the metres over which a query's Stray comes to count whole.
	strayGrowth = 300.0
	// narrowShare of the longest way out may pass with no room for a circle. The rest is for turning in, and for feeling the way.
	narrowShare = 0.5
)

// space is the world as this aircraft may use it.
type space struct {
	*Query
	ctx      context.Context
	airspace *clearance.Airspace
	envelope *wayout.Envelope
	airspeed float64 // m/s
	radius   float64 // of the tightest turn, m
	stride   float64 // the longest step, m
	bulge    float64 // the most that a corner of the waypoints stands off its turn, m
	narrow   float64 // the longest stretch with no room for a circle, m
	whole    clearance.Margin
	// Over the ground with no tailwind.
	climb, sink  float64
	summit       float64 // the height that clears all the ground and every obstacle, m
	steps        int     // taken so far: the measure of work
	wayOutRadius float64 // m
	grown        float64 // the metres after which the margins are whole
	overBand     bool    // the start is over the band, or soon must be

	squeeze  squeeze
	forgiven float64 // of the aircraft's radius, m
}

func newSpace(ctx context.Context, query *Query) *space {
	world := query.World
	s := &space{Query: query, ctx: ctx, airspace: &clearance.Airspace{}, whole: query.Policy.At(math.Inf(1), 1), summit: math.Inf(-1)}
	s.airspace.Set(world)
	s.envelope = wayout.NewEnvelope(query.Limits, query.Model, query.Policy, world.Wind)
	s.airspeed = query.Limits.Airspeed.Value.Clamp(query.Airspeed)
	s.wayOutRadius = s.envelope.Radius()
	s.setRadius(max(s.wayOutRadius, query.Model.TurnRadius(s.airspeed+world.Wind.Level().Norm(), s.steepestRoll()), leastRadius))
	s.narrow = narrowShare * s.envelope.Reach()
	s.climb, s.sink = s.envelope.Gradients(0)
	const longestGrowth = 60 // s
	for s.grown < longestGrowth*s.airspeed && s.Policy.At(s.grown/s.airspeed, 1) != s.whole {
		s.grown += s.airspeed
	}
	if s.Stray != (clearance.Margin{}) {
		s.grown = max(s.grown, strayGrowth)
		s.whole = widened(s.whole, s.Stray, 1)
	}
	if world.Terrain != nil {
		top := float32(math.Inf(-1))
		for _, ground := range world.Terrain.Heights {
			if ground > top {
				top = ground
			}
		}
		s.summit = float64(top) + world.Band.Min + s.whole.Vertical
	}
	s.overBand = world.FollowsTerrain() && world.HeightAboveGround(query.Start) > world.Band.Max-s.whole.Vertical
	s.summit = max(s.summit, s.airspace.Summit(s.whole)+s.bulge)
	for _, obstacle := range world.Obstacles {
		s.summit = max(s.summit, obstacle.Radius+s.whole.Beside+s.bulge-obstacle.Position.Down)
	}
	return s
}

func (s *space) setRadius(radius float64) {
	s.radius, s.stride = radius, min(radius*math.Pi/16, max(20, radius/20))
	s.bulge = radius * (1/math.Cos(sharpestCorner/2) - math.Cos(s.stride/radius/2))
}

func (s *space) steepestRoll() float64 { return min(-s.Limits.Roll.Value.Min, s.Limits.Roll.Value.Max) }

func (s *space) expansions() int { return cmp.Or(max(s.Expansions, 0), DefaultExpansions) }

// margin grows over the first metres as a way out's does over its first seconds, so that a start near a limit can be left.
func (s *space) margin(flown float64) clearance.Margin {
	if flown >= s.grown && s.squeeze.lost == 0 {
		return s.whole
	}
	margin := widened(s.Policy.At(flown/s.airspeed, 1-s.squeeze.lost), s.Stray, min(flown/strayGrowth, 1))
	margin.Beside -= s.forgiven
	return margin
}

func widened(m, by clearance.Margin, share float64) clearance.Margin {
	return clearance.Margin{Beside: m.Beside + share*by.Beside, Vertical: m.Vertical + share*by.Vertical, Level: m.Level + share*by.Level}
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
	way, wind := along(course), s.World.Wind.Level()
	groundSpeed := s.groundSpeed(way)
	air := way.Scale(groundSpeed).Sub(wind)
	across := air.Dot(way) / air.Norm() // The share of the bank's force that acts across the track.
	return radius*across >= s.Model.TurnRadius(groundSpeed, s.steepestRoll()) && (s.squeeze.tight || radius >= s.envelope.RadiusOn(way))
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
	if s.overBand {
		return max(top, -s.Start.Down-s.sink/4*max(flown-s.stride, 0))
	}
	return top
}

// tops returns the greatest heights at the ends of a step between which it stays under the band's top.
func (s *space) tops(from, to rollout.Vector, flown float64) (before, after float64) {
	before, after = s.bandTop(from, flown), s.bandTop(to, flown)
	if !s.World.FollowsTerrain() {
		return before, after
	}
	// The ground may sag between them. What is left between samples half a cell apart is within the margin.
	sag, pieces := 0.0, max(math.Ceil(2*s.stride/s.World.Terrain.Spacing), 2)
	for i := 1.0; i < pieces; i++ {
		sag = max(sag, before+(after-before)*i/pieces-s.bandTop(clearance.Leg{From: from, To: to}.At(i/pieces), flown))
	}
	return before - sag, after - sag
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
		if before, after := s.tops(near, far, flown); -far.Down > after || i > 0 && -near.Down > before {
			return BandTop, far
		}
	}
	return free, to
}
