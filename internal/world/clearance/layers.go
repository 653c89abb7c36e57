package clearance

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Layered reports whether a fence, which may be nil, has a zone with heights of its own.
func Layered(fence *rollout.Fence) bool {
	return fence != nil && slices.ContainsFunc(fence.Zones, func(zone rollout.Zone) bool { return zone.Heights != nil })
}

// layers turn the zones that have heights of their own into upright walls, each of which stands only between two heights.
type layers struct {
	of, rest *rollout.Fence
	list     []layer
}

type layer struct {
	heights projection.Range
	walls   walls // with no fence, all of the layer is forbidden
}

// set returns what is left of a fence: its floor, its ceiling, and the walls that stand at every height.
func (l *layers) set(fence *rollout.Fence) *rollout.Fence {
	if fence == l.of {
		return l.rest
	}
	if *l = (layers{of: fence, rest: fence}); !Layered(fence) {
		return fence
	}
	l.rest = &rollout.Fence{Union: fence.Union, Heights: fence.Heights}
	var united []rollout.Zone
	for _, zone := range fence.Zones {
		switch heights := zone.Heights; {
		case fence.Union && !zone.Exclude:
			united = append(united, zone)
		case heights == nil:
			l.rest.Zones = append(l.rest.Zones, zone)
		case zone.Exclude:
			l.add(*heights, upright(zone))
		default:
			l.confine(*heights)
			l.rest.Zones = append(l.rest.Zones, upright(zone))
		}
	}
	l.unite(united)
	return l.rest
}

// unite cuts a union at each floor and ceiling. Between two cuts, the same zones are there at every height.
func (l *layers) unite(zones []rollout.Zone) {
	if len(zones) == 0 {
		return
	}
	reach := func(zone rollout.Zone) projection.Range {
		if zone.Heights == nil {
			return projection.Symmetric(math.Inf(1))
		}
		return *zone.Heights
	}
	var cuts []float64
	for _, zone := range zones {
		cuts = append(cuts, reach(zone).Min, reach(zone).Max)
		l.rest.Zones = append(l.rest.Zones, upright(zone))
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	l.confine(projection.Range{Min: cuts[0], Max: cuts[len(cuts)-1]})
	for i := 1; i < len(cuts); i++ {
		heights := projection.Range{Min: cuts[i-1], Max: cuts[i]}
		var present []rollout.Zone
		for _, zone := range zones {
			if overlap(heights, reach(zone)) {
				present = append(present, upright(zone))
			}
		}
		if len(present) < len(zones) {
			l.add(heights, present...)
		}
	}
}

func upright(zone rollout.Zone) rollout.Zone {
	zone.Heights = nil
	return zone
}

func (l *layers) confine(heights projection.Range) {
	l.rest.Heights = projection.Range{Min: max(l.rest.Heights.Min, heights.Min), Max: min(l.rest.Heights.Max, heights.Max)}
}

func (l *layers) add(heights projection.Range, zones ...rollout.Zone) {
	added := layer{heights: heights}
	if len(zones) > 0 {
		added.walls.set(&rollout.Fence{Zones: zones, Union: true})
	}
	l.list = append(l.list, added)
}

func (l *layer) nearLeg(from, to rollout.Vector, margin float64) bool {
	return l.walls.fence == nil || l.walls.nearLeg(from, to, margin)
}

// bar reports whether a leg comes within a margin of what a layer forbids.
func (l *layers) bar(from, to rollout.Vector, margin Margin) bool {
	for i := range l.list {
		layer, leg := &l.list[i], Leg{from, to}
		heights := widened(layer.heights, margin.Vertical)
		if !overlap(heightsOf(from, to), heights) {
			continue
		}
		if rise := from.Down - to.Down; rise != 0 { // Only the stretch at those heights counts.
			leg = Leg{leg.At((heights.Clamp(-from.Down) + from.Down) / rise), leg.At((heights.Clamp(-to.Down) + from.Down) / rise)}
		}
		if layer.nearLeg(leg.From, leg.To, margin.Beside) {
			return true
		}
	}
	return false
}

// take appends the heights that are barred to a level leg.
func (l *layers) take(taken []projection.Range, from, to rollout.Vector, margin Margin) []projection.Range {
	for i := range l.list {
		if layer := &l.list[i]; layer.nearLeg(from, to, margin.Beside) {
			taken = append(taken, widened(layer.heights, margin.Vertical))
		}
	}
	return taken
}

// top is ObstacleTop for the layers.
func (l *layers) top(ring Ring, low, high float64, margin Margin) float64 {
	top := low
	for i := range l.list {
		layer := &l.list[i]
		if heights := widened(layer.heights, margin.Vertical); overlap(projection.Range{Min: top, Max: high}, heights) &&
			(layer.walls.fence == nil || layer.walls.nearRing(ring, margin.Beside)) {
			top = heights.Max
		}
	}
	return top
}

// UnderZones returns the greatest height above the origin, from a given one downward, at which a place keeps a margin from the zones
// that have heights of their own. It may be -Inf.
func (a *Airspace) UnderZones(at rollout.Vector, height float64, margin Margin) float64 {
	a.taken = a.layers.take(a.taken[:0], at.Level(), at.Level(), margin)
	for lowered := true; lowered; {
		lowered = false
		for _, taken := range a.taken {
			if taken.Min < height && height < taken.Max {
				height, lowered = taken.Min, true
			}
		}
	}
	return height
}
