package guidance

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Limits on shapes. A message that would pass one is dropped, since to forget a part of a map would be worse.
const (
	MaxShapes      = 50_000  // of all sources; each span of a wire counts
	MaxShapePoints = 500_000 // likewise
	MaxCorners     = 2000    // of one prism

	maxShapeSources = 64
)

// Shapes are all the cylinders, prisms and wires that one source knows. They replace what it
// said before, and stay for ever. The list must not change once given.
type Shapes struct {
	Stamp, Age time.Duration // as in Odometry
	Source     string
	List       []rollout.Shape
}

// shapeMap is what each source has said.
type shapeMap struct {
	lists  map[string][]rollout.Shape
	index  *rollout.Shapes
	newest newest // outlives a list, so that a late report cannot undo a removal
}

func (s Shapes) apply(g *Guidance, now time.Duration) error {
	m, about, dated := &g.shapes, subject{source: s.Source}, date(s.Stamp, s.Age, now)
	if held, known := m.newest[about]; known && dated.before(held) {
		return errors.New("shapes: a newer report had overtaken it")
	}
	// A map that is only sent again costs no new index, and no new route.
	if !slices.EqualFunc(s.List, m.lists[s.Source], sameShape) {
		lists := map[string][]rollout.Shape{}
		maps.Copy(lists, m.lists)
		if lists[s.Source] = s.List; len(s.List) == 0 {
			delete(lists, s.Source)
		}
		all, err := s.join(lists)
		if err != nil {
			return fmt.Errorf("shapes: %w", err)
		}
		m.lists, m.index, g.world.Shapes = lists, all, all.Join(g.sensed.index)
		g.navigation.edition++
	}
	m.newest.prune(now)
	m.newest[about] = dated
	return nil
}

func sameShape(a, b rollout.Shape) bool {
	return a.ID == b.ID && a.Radius == b.Radius && a.Heights == b.Heights && a.Wire == b.Wire && slices.Equal(a.Points, b.Points)
}

// join checks the report, and indexes every source's list in the order of their names.
func (s Shapes) join(lists map[string][]rollout.Shape) (*rollout.Shapes, error) {
	if len(lists) > maxShapeSources {
		return nil, fmt.Errorf("%.40q is one source too many; the limit is %d, so keep to one name for each sender", s.Source, maxShapeSources)
	}
	var all []rollout.Shape
	for _, source := range slices.Sorted(maps.Keys(lists)) {
		all = append(all, lists[source]...)
	}
	if err := CheckShapeCount(all); err != nil {
		return nil, err
	}
	for i := range s.List {
		if err := checkShape(&s.List[i]); err != nil {
			return nil, fmt.Errorf("number %d (%.40q): %w", i, s.List[i].ID, err)
		}
	}
	return rollout.NewShapes(all)
}

// CheckShapeCount reports a list that is more than guidance holds.
func CheckShapeCount(shapes []rollout.Shape) error {
	points := 0
	for i := range shapes {
		points += len(shapes[i].Points)
	}
	if len(shapes) > MaxShapes || points > MaxShapePoints {
		return fmt.Errorf("there would be %d shapes with %d points; the limits are %d and %d", len(shapes), points, MaxShapes, MaxShapePoints)
	}
	return nil
}

func checkShape(shape *rollout.Shape) error {
	if err := shape.Validate(); err != nil {
		return err
	}
	if len(shape.Points) > MaxCorners {
		return fmt.Errorf("it has %d corners; the limit is %d", len(shape.Points), MaxCorners)
	}
	low, high := shape.Bounds()
	if !shape.Wire {
		low, high = low.Level(), high.Level()
	}
	if reach := max(low.Norm(), high.Norm()); reach > MaxDistance {
		return fmt.Errorf("it reaches %.3g m from the origin; the limit is %g m", reach, MaxDistance)
	}
	return nil
}

// touchesShape reports whether a position is within a margin of any.
func touchesShape(shapes *rollout.Shapes, position rollout.Vector, margin float64) (touches bool) {
	shapes.Near(position, margin, func(shape *rollout.Shape) { touches = touches || shape.Clearance(position) < margin })
	return touches
}
