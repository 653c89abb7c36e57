package rollout

import (
	"errors"
	"fmt"
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
)

// Shape is an obstacle that stands still. It is upright, between a floor and a ceiling, or else one span of a wire.
type Shape struct {
	ID string // for people; it may be empty, and the spans of a wire share one
	// Points are a cylinder's axis, a wall's two ends, or a prism's corners, which may be concave. Only a wire uses their Down.
	Points []Vector
	Radius float64 // by which it reaches beyond its points, m
	// Heights are the floor and the ceiling, in metres above down = 0. Either may be infinite. A wire does not use them.
	Heights projection.Range
	Wire    bool // it is round, and runs straight between its two points
}

// Spans returns the shapes of a wire through some points.
func Spans(id string, radius float64, points ...Vector) (spans []Shape) {
	for i := 1; i < len(points); i++ {
		spans = append(spans, Shape{ID: id, Points: []Vector{points[i-1], points[i]}, Radius: radius, Wire: true})
	}
	return spans
}

// Validate reports a shape that fills no space, or is not finite.
func (s *Shape) Validate() error {
	switch {
	case len(s.Points) == 0 || s.Wire && len(s.Points) != 2:
		return fmt.Errorf("it has %d points; a span of a wire has 2, and any other shape 1 or more", len(s.Points))
	case !finite(s.Radius) || s.Radius < 0 || s.Radius == 0 && len(s.Points) < 3:
		return fmt.Errorf("the radius is %g; it must be above 0, or for a prism 0", s.Radius)
	case !s.Wire && !(s.Heights.Min < s.Heights.Max):
		return fmt.Errorf("the floor, %g m, must be under the ceiling, %g m", s.Heights.Min, s.Heights.Max)
	}
	for _, point := range s.Points {
		if !point.Finite() {
			return errors.New("a point is not finite")
		}
	}
	return nil
}

// Clearance returns the distance from a position to the surface, negative inside.
func (s *Shape) Clearance(position Vector) float64 {
	if s.Wire {
		return position.DistanceToSegment(s.Points[0], s.Points[1]) - s.Radius
	}
	return s.DiscClearance(position, 0)
}

// DiscClearance is Clearance for a level disc. It takes a wire to fill all the heights of its span.
func (s *Shape) DiscClearance(centre Vector, radius float64) float64 {
	level, vertical := s.LevelClearance(centre)-radius, -depthBetween(s.Extent(), centre)
	if level > 0 && vertical > 0 {
		return math.Sqrt(square(level) + square(vertical))
	}
	return max(level, vertical)
}

// LevelClearance is Clearance as seen from above.
func (s *Shape) LevelClearance(position Vector) float64 {
	return -depthInPolygon(s.Points, position) - s.Radius
}

// Extent returns the least and the greatest height that the shape reaches.
func (s *Shape) Extent() projection.Range {
	if !s.Wire {
		return s.Heights
	}
	from, to := -s.Points[0].Down, -s.Points[1].Down
	return projection.Range{Min: min(from, to) - s.Radius, Max: max(from, to) + s.Radius}
}

// Bounds returns the least and the greatest of each coordinate in the shape.
func (s *Shape) Bounds() (low, high Vector) {
	low, high = s.Points[0], s.Points[0]
	for _, point := range s.Points[1:] {
		low.North, low.East = min(low.North, point.North), min(low.East, point.East)
		high.North, high.East = max(high.North, point.North), max(high.East, point.East)
	}
	heights := s.Extent()
	return Vector{low.North - s.Radius, low.East - s.Radius, -heights.Max}, Vector{high.North + s.Radius, high.East + s.Radius, -heights.Min}
}

// depthBetween returns how far a position is inside some heights, negative outside.
func depthBetween(heights projection.Range, position Vector) float64 {
	return min(-position.Down-heights.Min, heights.Max+position.Down)
}
