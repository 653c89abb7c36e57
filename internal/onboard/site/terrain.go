package site

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// extent is how much ground to hold, in metres.
type extent struct {
	aircraft float64 // round the aircraft
	target   float64 // round each target
	reach    float64 // a target that is farther than this from the aircraft counts as this far
}

// More is read than is needed, so that the aircraft flies for a minute or so between reads.
var needed, wanted = extent{1500, 500, 7000}, extent{3000, 1500, 8500}

const (
	retryDistance = 100  // m flown before a read that failed is tried again
	homeMismatch  = 10.0 // m between the home and the ground, beyond which the user is warned
)

func (e extent) area(aircraft rollout.Vector, targets []rollout.Vector) geo.Area {
	area := geo.Around(e.aircraft, aircraft)
	near := func(offset float64) float64 { return min(max(offset, -e.reach), e.reach) }
	for _, target := range targets {
		if way := target.Sub(aircraft); way.Finite() {
			area = area.Join(geo.Around(e.target, aircraft.Add(rollout.Vector{North: near(way.North), East: near(way.East)})))
		}
	}
	return area
}

// window is the part of the elevation file that has been read.
type window struct {
	grid     *rollout.Terrain
	area     geo.Area
	err      error
	failedAt rollout.Vector
	overVoid bool // whether the aircraft was last over unknown ground
}

func (s *Site) placeTerrain(ctx context.Context, view *View, update *Update) error {
	var terrain guidance.Terrain
	if s.elevation != nil {
		if err := s.moveWindow(ctx, view, update); err != nil {
			return err
		}
		terrain = guidance.Terrain{Grid: s.window.grid, Band: s.settings.Terrain.Range()}
		s.checkAircraft(ctx, view.Aircraft, update)
	}
	if terrain != s.told.terrain {
		update.Inputs, s.told.terrain = append(update.Inputs, terrain), terrain
	}
	return nil
}

// moveWindow keeps the old window if a new one cannot be read: past its edge the ground is unknown, and guidance stays off that.
func (s *Site) moveWindow(ctx context.Context, view *View, update *Update) error {
	w := &s.window
	switch {
	case s.elevation.Local != nil:
		w.grid = s.elevation.Local
		return nil
	case s.origin == nil:
		return waitForOrigin("the terrain")
	case view.Aircraft == nil || !view.Aircraft.Finite():
		if w.grid == nil {
			return wait("the terrain waits for the aircraft's position")
		}
		return nil
	}
	aircraft, targets := *view.Aircraft, s.targets(view)
	covered := w.grid != nil && w.area.Holds(needed.area(aircraft, targets))
	if !covered && (w.err == nil || aircraft.Sub(w.failedAt).Norm() > retryDistance) {
		area := wanted.area(aircraft, targets)
		grid, err := s.elevation.Read(ctx, *s.origin, area)
		if err == nil {
			w.grid, w.area = grid, area
		} else if w.grid != nil && w.err == nil {
			update.Notes = append(update.Notes, warning("%v; the aircraft stays over the ground that was read before", err))
		}
		w.err, w.failedAt = err, aircraft
	}
	if w.grid == nil {
		return blame("terrain.file", w.err)
	}
	return nil
}

// targets returns where the flight is to go. It needs the origin.
func (s *Site) targets(view *View) []rollout.Vector {
	targets := view.Targets
	if len(targets) == 0 && s.mission != nil {
		if targets = s.route.value.Points; !s.route.done {
			targets, _ = s.mission.Outline(*s.origin) // Placing the mission reports the error.
		}
	}
	return targets
}

// Ground reads any part of the terrain, and tells guidance nothing. Unlike its site, it may be used on any goroutine.
type Ground struct {
	elevation *geo.Elevation // nil with no ground, or before the origin is known
	Origin    geo.Origin
	grid      *rollout.Terrain
	area      geo.Area
}

// Ground returns the ground as it is placed now.
func (s *Site) Ground() Ground {
	if s.elevation == nil || s.elevation.Local == nil && s.origin == nil {
		return Ground{}
	}
	return Ground{s.elevation, *cmp.Or(s.origin, &geo.Origin{}), s.window.grid, s.window.area}
}

// Read returns the terrain of an area, or nil with none. A grid in the local frame comes whole.
func (g Ground) Read(ctx context.Context, area geo.Area) (terrain *rollout.Terrain, whole bool, err error) {
	switch {
	case g.elevation == nil:
		return nil, true, nil
	case g.elevation.Local != nil:
		return g.elevation.Local, true, nil
	case g.grid != nil && g.area.Holds(area):
		return g.grid, false, nil
	}
	terrain, err = g.elevation.Read(ctx, g.Origin, area)
	return terrain, false, err
}

// ExplainVoid says why the ground under a position is unknown.
func (s *Site) ExplainVoid(ctx context.Context, at rollout.Vector) string {
	if grid := s.elevation.Local; grid != nil {
		if math.Hypot(grid.North, grid.East) > geo.MaxRange/5 {
			return "the grid is taken as local metres, x east and y north, but lies far from the origin; if it is on a map, put its .prj beside it"
		}
		return "it is off the terrain grid, or over a hole in it; the grid is taken as local metres, x east and y north"
	}
	if _, err := s.elevation.Height(ctx, s.origin.Global(at)); err != nil {
		return err.Error()
	}
	return "it is at the edge of the file's data"
}

// checkAircraft warns when the aircraft is over unknown ground, since the file may be for another place.
func (s *Site) checkAircraft(ctx context.Context, aircraft *rollout.Vector, update *Update) {
	if aircraft == nil || !aircraft.Finite() {
		return
	}
	overVoid := math.IsNaN(s.window.grid.Height(aircraft.North, aircraft.East))
	if overVoid && !s.window.overVoid {
		update.Notes = append(update.Notes, warning("the aircraft is over unknown ground: %s", s.ExplainVoid(ctx, *aircraft)))
	}
	s.window.overVoid = overVoid
}

// checkHome compares the two places that should agree whatever the datums: the home, and the ground under it.
func (s *Site) checkHome(ctx context.Context, fromAutopilot bool, update *Update) {
	if s.elevation == nil || s.elevation.Local == nil && s.origin == nil {
		return
	}
	whose := "the mission's planned home"
	if fromAutopilot {
		whose = "the autopilot's home"
	}
	ground, err := s.groundAt(ctx, *s.home)
	switch gap := -s.home.Down - ground; {
	case err != nil:
		update.Notes = append(update.Notes, warning("the terrain's height datum cannot be checked against %s: %v", whose, err))
	case math.Abs(gap) > homeMismatch:
		side := "above"
		if gap < 0 {
			side = "under"
		}
		update.Notes = append(update.Notes, warning("%s is %.0f m %s the ground of terrain.file, so every clearance may be off by as much; check the file's height datum and unit, and the autopilot's altitude",
			whose, math.Abs(gap), side))
	}
}

// groundAt returns a height above the origin.
func (s *Site) groundAt(ctx context.Context, at rollout.Vector) (float64, error) {
	if grid := s.elevation.Local; grid != nil {
		if height := grid.Height(at.North, at.East); !math.IsNaN(height) {
			return height, nil
		}
		return 0, errors.New(s.ExplainVoid(ctx, at))
	}
	altitude, err := s.elevation.Height(ctx, s.origin.Global(at))
	return altitude - s.origin.Altitude, err
}
