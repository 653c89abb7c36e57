package site

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// A file of obstacles or geozones is cut to the first of these in which it fits.
var cuttings = [...]extent{{10_000, 10_000, geo.MaxRange}, {6000, 3000, 20_000}, {4000, 0, 0}}

const (
	// neededShare of an extent must lie in what is held, or the file is cut anew.
	neededShare = 0.6
	// These leave room for what topics may add.
	spareVertices = rollout.MaxFenceVertices / 10
	spareShapes   = guidance.MaxShapes / 10
)

// cutting is the part of a file that is near the flight.
type cutting struct {
	placed[[]rollout.Shape]
	area   geo.Area
	extent extent
	level  float64        // the home's height, which stands for the ground where there is no terrain
	from   rollout.Vector // where the aircraft was
	said   string
	warned bool // of that level
}

func (f *files) readObstacles(ctx context.Context) (err error) {
	settings := f.settings.Obstacles
	if settings.File == "" {
		return nil
	}
	var doubts []string
	f.obstacles, doubts, err = geo.ReadObstacles(ctx, settings.File, settings.DefaultHeight)
	for _, doubt := range doubts {
		f.notes = append(f.notes, warning("%s: %s", settings.File, doubt))
	}
	return err
}

func (f *files) authorise() (err error) {
	for id := range strings.SplitSeq(f.settings.Fence.Authorised, ",") {
		if id = strings.TrimSpace(id); id == "" {
			continue
		}
		if f.geozones == nil {
			return errors.New("fence.authorised is set, but fence.file names no geozones")
		}
		if f.geozones, err = f.geozones.Without(id); err != nil {
			return err
		}
		f.notes = append(f.notes, warning("%s: geozone %s is not kept out of, as fence.authorised asks", f.settings.Fence.File, textfile.Quote(id)))
	}
	return nil
}

// Shapes returns the obstacles that guidance was last given.
func (s *Site) Shapes() []rollout.Shape { return s.told.shapes }

func (s *Site) placeObstacles(ctx context.Context, view *View, update *Update) error {
	if s.obstacles == nil {
		return nil
	}
	near := &s.nearObstacles
	renewed, err := s.recut(ctx, view, update, near, mapFile{"obstacles", s.settings.Obstacles.File, s.obstacles, func(shapes []rollout.Shape) error {
		for i := range shapes {
			if corners := len(shapes[i].Points); corners > guidance.MaxCorners {
				return fmt.Errorf("%s has %d corners, and the limit is %d", textfile.Quote(shapes[i].ID), corners, guidance.MaxCorners)
			}
		}
		if len(shapes) > guidance.MaxShapes-spareShapes {
			return fmt.Errorf("they are %d shapes, and there is room for %d", len(shapes), guidance.MaxShapes-spareShapes)
		}
		return guidance.CheckShapeCount(shapes)
	}})
	if err != nil {
		return blame("obstacles.file", err)
	}
	if renewed && !reflect.DeepEqual(near.value, s.told.shapes) {
		update.Inputs, s.told.shapes = append(update.Inputs, guidance.Shapes{Source: "obstacles.file", List: near.value}), near.value
	}
	return nil
}

// placeGeozones returns the zones to add to a fence.
func (s *Site) placeGeozones(ctx context.Context, view *View, fence *rollout.Fence, update *Update) ([]rollout.Zone, error) {
	if s.geozones == nil {
		return nil, nil
	}
	_, err := s.recut(ctx, view, update, &s.nearGeozones, mapFile{"geozones", s.settings.Fence.File, s.geozones, func(shapes []rollout.Shape) error {
		room, vertices := rollout.MaxFenceVertices-spareVertices, 0
		for _, zone := range fence.Zones {
			room -= max(len(zone.Polygon), 1)
		}
		for _, shape := range shapes {
			vertices += len(shape.Points)
		}
		if room = max(room, 0); vertices > room {
			return fmt.Errorf("they have %d corners, and the fence has room for %d", vertices, room)
		}
		return nil
	}})
	return zonesOf(s.nearGeozones.value), blame("fence.file", err)
}

func zonesOf(shapes []rollout.Shape) (zones []rollout.Zone) {
	for _, shape := range shapes {
		zone := rollout.Zone{Exclude: true, Polygon: shape.Points}
		if len(shape.Points) == 1 {
			zone = rollout.Zone{Exclude: true, Centre: shape.Points[0], Radius: shape.Radius}
		}
		if shape.Heights != projection.Symmetric(math.Inf(1)) {
			zone.Heights = new(shape.Heights)
		}
		zones = append(zones, zone)
	}
	return zones
}

// Beyond returns the obstacles and the geozones of an area that reaches past what is held, however many they are. It changes nothing.
func (s *Site) Beyond(ctx context.Context, area geo.Area) (obstacles []rollout.Shape, geozones []rollout.Zone, err error) {
	all := func(volumes *geo.Volumes, held *cutting) ([]rollout.Shape, error) {
		if !held.done || held.area.Holds(area) {
			return nil, nil
		}
		cut, err := volumes.Cut(*s.origin, area)
		if err != nil {
			return nil, err
		}
		_, err = s.stand(ctx, cut, held.level)
		return cut.Shapes, err
	}
	if obstacles, err = all(s.obstacles, &s.nearObstacles); err != nil {
		return nil, nil, err
	}
	shapes, err := all(s.geozones, &s.nearGeozones)
	return obstacles, zonesOf(shapes), err
}

// stand gives a cut its heights, and reports whether a level has had to stand for the ground.
func (s *Site) stand(ctx context.Context, cut *geo.Cut, level float64) (guessed bool, err error) {
	var terrain *rollout.Terrain
	area, onGround := cut.Ground()
	if onGround {
		if terrain, _, err = s.Ground().Read(ctx, area); err != nil {
			return false, err
		}
	}
	cut.Stand(terrain, level)
	return onGround && terrain == nil, nil
}

// mapFile is a file to cut.
type mapFile struct {
	what, path string
	volumes    *geo.Volumes
	fits       func([]rollout.Shape) error
}

// recut keeps a cutting round the flight. If that fails, nothing is flown: beyond the last cutting, all would seem free.
func (s *Site) recut(ctx context.Context, view *View, update *Update, c *cutting, from mapFile) (renewed bool, err error) {
	switch {
	case s.origin == nil:
		return false, waitForOrigin("the file of " + from.what)
	case view.Aircraft != nil && view.Aircraft.Finite():
	case c.done:
		return false, c.err
	default:
		return false, wait("the file of " + from.what + " waits for the aircraft's position")
	}
	aircraft, targets, level := *view.Aircraft, s.targets(view), 0.0
	if s.home != nil {
		targets, level = append(slices.Clip(targets), *s.home), -s.home.Down
	}
	needed := extent{c.extent.aircraft * neededShare, c.extent.target * neededShare, c.extent.reach * neededShare}
	retry := c.err != nil && aircraft.Sub(c.from).Norm() > retryDistance
	if c.done && !retry && level == c.level && c.area.Holds(needed.area(aircraft, targets)) {
		return false, c.err
	}
	c.done, c.level, c.from = true, level, aircraft
	c.value, c.err = s.cut(ctx, c, from, aircraft, targets, update)
	return true, c.err
}

func (s *Site) cut(ctx context.Context, c *cutting, from mapFile, aircraft rollout.Vector, targets []rollout.Vector, update *Update) ([]rollout.Shape, error) {
	var cut *geo.Cut
	var err error
	for _, c.extent = range cuttings {
		c.area = c.extent.area(aircraft, targets)
		if cut, err = from.volumes.Cut(*s.origin, c.area); err != nil {
			return nil, err
		}
		if err = from.fits(cut.Shapes); err == nil {
			break
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: too many %s lie within %g km of the aircraft: %w; leave out or simplify some", from.path, from.what, c.extent.aircraft/1000, err)
	}
	guessed, err := s.stand(ctx, cut, c.level)
	if err != nil {
		return nil, err
	}

	said := note("%s: %d of its %d %s are near the flight, and are kept out of", from.path, cut.Count, from.volumes.Len(), from.what)
	if c.extent != cuttings[0] {
		said = warning("%s: it is too dense to hold for the whole flight, so only the %s within %g km of the aircraft are sure to be known, to routes too", from.path, from.what, c.extent.aircraft*neededShare/1000)
	}
	if guessed && !c.warned {
		c.warned = true
		update.Notes = append(update.Notes, warning("%s: with no terrain.file, its heights above the ground count from the home's altitude", from.path))
	}
	if said.Text != c.said {
		update.Notes, c.said = append(update.Notes, said), said.Text
	}
	return cut.Shapes, nil
}
