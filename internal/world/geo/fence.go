package geo

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// PlaceFence lays fence items out round an origin. MAVLink's items carry no floor and no ceiling.
// With no zone among them, the fence is nil.
func PlaceFence(items []Item, origin Origin) (*rollout.Fence, error) {
	fence, vertices := rollout.NewFence(), 0
	for len(items) > 0 {
		item, used := &items[0], 1
		zone := rollout.Zone{Exclude: item.Command == commandOutsidePolygon || item.Command == commandOutsideCircle}
		var err error
		switch item.Command {
		case commandFenceReturn, commandRallyPoint:
			items = items[1:]
			continue
		case commandInsideCircle, commandOutsideCircle:
			if zone.Radius = item.Params[0]; !(zone.Radius > 0 && zone.Radius <= MaxRange) {
				return nil, item.errorf("the circle's radius is %g; it must be above 0, and at most %d m", zone.Radius, MaxRange)
			}
			zone.Centre, err = placeVertex(item, origin)
		case commandInsidePolygon, commandOutsidePolygon:
			zone.Polygon, err = placePolygon(items, origin)
			used = int(item.Params[0])
		default:
			err = item.errorf("%s is not part of a fence, which holds commands %d to %d", item.Label(), commandFenceReturn, commandOutsideCircle)
		}
		if err != nil {
			return nil, err
		}
		if vertices += used; vertices > rollout.MaxFenceVertices {
			return nil, item.errorf("the fence has more than %d vertices, which is the limit", rollout.MaxFenceVertices)
		}
		fence.Zones, items = append(fence.Zones, zone), items[used:]
	}
	if len(fence.Zones) == 0 {
		return nil, nil
	}
	return fence, nil
}

func placeVertex(item *Item, origin Origin) (rollout.Vector, error) {
	at, err := origin.place(Position{Latitude: item.Position.Latitude, Longitude: item.Position.Longitude})
	if err != nil {
		return at, item.errorf("%w", err)
	}
	return at.Level(), nil
}

// placePolygon reads the polygon at the start of the items. Each vertex holds the count of them all.
func placePolygon(items []Item, origin Origin) ([]rollout.Vector, error) {
	first := &items[0]
	count := first.Params[0]
	if count != math.Trunc(count) || count < 3 || count > rollout.MaxFenceVertices {
		return nil, first.errorf("the polygon has %g vertices; it must have from 3 to %d", count, rollout.MaxFenceVertices)
	}
	corners := make([]rollout.Vector, int(count))
	for i := range corners {
		if i == len(items) || items[i].Command != first.Command || items[i].Params[0] != count {
			return nil, first.errorf("the polygon should have %g vertices, but ends after %d; was it cut short?", count, i)
		}
		var err error
		if corners[i], err = placeVertex(&items[i], origin); err != nil {
			return nil, err
		}
	}
	corners, err := Polygon(corners)
	if err != nil {
		return nil, first.errorf("%w", err)
	}
	return corners, nil
}

// Polygon drops repeated corners, and refuses an outline whose inside is in doubt.
func Polygon(corners []rollout.Vector) ([]rollout.Vector, error) {
	if len(corners) > rollout.MaxFenceVertices {
		return nil, fmt.Errorf("the polygon has %d vertices; the limit is %d", len(corners), rollout.MaxFenceVertices)
	}
	corners = slices.Compact(slices.Clone(corners))
	if last := len(corners) - 1; last > 0 && corners[last] == corners[0] {
		corners = corners[:last]
	}
	area := 0.0
	for i, from := range corners {
		to := corners[(i+1)%len(corners)]
		area += side(corners[0], from, to) / 2
		for j := i + 2; j < len(corners); j++ {
			a, b := corners[j], corners[(j+1)%len(corners)]
			if side(from, to, a)*side(from, to, b) < 0 && side(a, b, from)*side(a, b, to) < 0 {
				return nil, fmt.Errorf("the polygon's edges %d and %d cross; list its corners in order round it", i+1, j+1)
			}
		}
	}
	if math.Abs(area) < 1 {
		return nil, errors.New("the polygon encloses nothing; it needs 3 corners that are not in a line")
	}
	return corners, nil
}

// side is positive for a point to the right of the line, and exactly 0 at its ends.
func side(from, to, point rollout.Vector) float64 {
	along, offset := to.Sub(from), point.Sub(from)
	return float64(along.North*offset.East) - float64(along.East*offset.North) // The conversions forbid a fused multiply-add.
}
