package router

import (
	"math"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// spokes point to where the ground under a ring is sampled, each far from the last.
var spokes = func() (spokes [16]rollout.Vector) {
	for i := range spokes {
		spokes[i] = along(2 * math.Pi * float64(7*i) / float64(len(spokes)))
	}
	return spokes
}()

// circling returns the heights of a place from which a level circle to one side is clear, and that circle at the lowest of them.
// The way out's circle is never wider than the route's turns; a filled one is as wide, since an autopilot will fly it.
func (s *space) circling(p *place, filled bool) (heights, wayout.Circle) {
	if filled {
		return s.circles(p, clearance.Ring{Radius: s.radius, Filled: true}, s.whole)
	}
	return s.circles(p, clearance.Ring{Radius: s.wayOutRadius}, s.whole)
}

func (s *space) circles(p *place, ring clearance.Ring, margin clearance.Margin) (open heights, circle wayout.Circle) {
	for _, reached := range p.heights.all() {
		least := math.Inf(1)
		var fits span
		for _, side := range sides {
			ring.Centre = p.centre(side * ring.Radius)
			height := s.lowest(ring, margin, span{Min: reached.Min, Max: min(reached.Max, least)})
			if height > reached.Max || height >= least {
				continue
			}
			least, fits, ring.Centre.Down = height, span{Min: height, Max: reached.Max}, -height
			if s.airspace.ObstacleTop(ring, height, reached.Max, margin) > height { // It passes under one.
				fits.Max = s.headroom(ring, margin, fits)
			}
			if circle.Radius == 0 {
				circle = wayout.Circle{Centre: ring.Centre, Radius: ring.Radius, Clockwise: side > 0}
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

// lowest returns about the least of some heights at which a ring is clear, or else one that is over them all.
// To test a ring's own ground is slow, so a few samples rule it out first, and then all the ground inside it may stand in.
func (s *space) lowest(ring clearance.Ring, margin clearance.Margin, within span) float64 {
	floor := max(within.Min, s.floorUnder(ring, within.Max))
	if floor > within.Max {
		return floor
	}
	ring.Centre.Down = -floor
	if s.World.Terrain != nil && !ring.Filled {
		disc := ring
		disc.Filled = true
		if height, _ := s.airspace.Lowest(disc, margin); height <= min(floor+ring.Radius/8, within.Max) {
			return height
		}
	}
	height, _ := s.airspace.Lowest(ring, margin)
	return height
}

// floorUnder returns a height under which a ring is surely not clear. It looks no further once that is over enough.
func (s *space) floorUnder(ring clearance.Ring, enough float64) float64 {
	floor, terrain := math.Inf(-1), s.World.Terrain
	for i := 0; terrain != nil && i < len(spokes) && floor <= enough; i++ {
		ground := terrain.Height(ring.Centre.North+ring.Radius*spokes[i].North, ring.Centre.East+ring.Radius*spokes[i].East)
		if math.IsNaN(ground) {
			return math.Inf(1)
		}
		floor = max(floor, ground+s.World.Band.Min+s.whole.Vertical)
	}
	return floor
}

// headroom returns how far up some heights a ring stays clear of obstacles, by bisection.
func (s *space) headroom(ring clearance.Ring, margin clearance.Margin, within span) float64 {
	low, high := within.Min, within.Max
	for high-low > 1 {
		if middle := (low + high) / 2; s.airspace.ObstacleTop(ring, within.Min, middle, margin) > within.Min {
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
