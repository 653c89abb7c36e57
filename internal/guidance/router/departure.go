package router

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
)

// squeeze is how a cramped start is left. The zero value asks as much as the rest of the route does.
type squeeze struct {
	tight bool    // turns take all the bank, at the least airspeed
	lost  float64 // the share of the margins that is given up
}

// squeezes are tried in turn.
var squeezes = [...]squeeze{{}, {tight: true}, {true, 0.5}, {true, 0.8}, {true, 1}}

// firstLeg is that to the first target, after a departure if the start needs one.
func (s *space) firstLeg(start place) (leg Leg, end place, blocked *Blockage, cramped bool) {
	if limit := s.airspace.Leg(s.Start, s.Start, s.margin(0)); limit != clearance.None {
		end, blocked = start, &Blockage{Cause: Cause(limit), Part: AtStart, At: s.Start, Short: s.Targets[0].Position.Sub(s.Start).Norm()}
	} else if leg, end, blocked = newJourney(s, start, s.Targets).solve(); len(leg.Track) > 0 {
		return leg, end, blocked, false
	}
	first, from, cramped, found := s.depart(start)
	if !found {
		return leg, end, blocked, false
	}
	leg, end, blocked = newJourney(s, from, s.Targets).solve()
	if len(leg.Track) > 0 {
		first.Track, first.traced = slices.Concat(first.Track, leg.Track[1:]), slices.Concat(first.traced, leg.traced)
		first.Waypoints, first.Length, first.Time = first.traced, first.Length+leg.Length, first.Time+leg.Time
	}
	return first, end, blocked, cramped
}

// depart returns a short way from a start that no route leaves, to where the route's own turns and margins fit.
func (s *space) depart(start place) (leg Leg, end place, cramped, found bool) {
	const expansions = 1500
	for _, squeeze := range squeezes {
		if squeeze.tight && s.Unaided {
			break
		}
		j := s.squeezed(squeeze, start)
		if j.airspace.Leg(s.Start, s.Start, j.margin(0)) != clearance.None {
			continue
		}
		fits := func(n *node) track {
			open := s.turning(&n.place)
			if n.parent < 0 || open.count == 0 {
				return nil
			}
			p := n.place
			p.heights, p.opened = open, p.flown
			return track{{place: p}}
		}
		// The search by length finds a near place in a tight one. That by depth gets out of a long one.
		for _, weight := range [...]float64{0, 2} {
			further := func(p *place, _ float64) float64 { return -p.at.Sub(start.at).Norm() }
			if t := newSearch(j, geo.Around(2*s.narrow, start.at), further, weight, weight == 0).run(expansions, expansions, fits); t != nil {
				leg, end = j.lay(t)
				if s.overBand = j.overBand; squeeze.tight { // Corners outside the turns would need room of their own.
					leg.Waypoints, leg.traced = leg.Track[1:], leg.Track[1:]
				}
				return leg, end, squeeze.tight, true
			}
		}
	}
	return Leg{}, start, false, false
}

func (s *space) squeezed(squeeze squeeze, start place) *journey {
	inner := *s
	if inner.squeeze = squeeze; squeeze.tight {
		inner.overBand, inner.airspeed = true, s.Limits.Airspeed.Value.Min
		// The arcs of a fine search bend up to twice as much, as far as the bank allows on their course.
		inner.setRadius(1.001 * s.Model.TurnRadius(inner.airspeed+s.World.Wind.Level().Norm(), s.steepestRoll()))
		inner.stride /= 2
		inner.bulge = inner.stride * inner.stride / (4 * inner.radius)
		// Where the aircraft is already nearer than its own radius, it need only get no nearer than half of that.
		for squeeze.lost == 1 && inner.Policy.AircraftRadius-inner.forgiven > 0.1 && inner.airspace.Leg(s.Start, s.Start, inner.margin(0)) != clearance.None {
			inner.forgiven = (inner.forgiven + inner.Policy.AircraftRadius) / 2
		}
	}
	return &journey{space: &inner, start: start, target: s.Start, useful: span{Min: start.heights.lowest() - s.sink*s.narrow, Max: math.Inf(1)}}
}

// turning returns the heights of a place from which a lap of the route's own turns can be flown.
func (s *space) turning(p *place) heights {
	margin := s.whole
	margin.Beside, margin.Level = margin.Beside+s.bulge, margin.Level+s.bulge+s.stride/2
	open, _ := s.circles(p, clearance.Ring{Radius: s.radius}, margin)
	return open
}
