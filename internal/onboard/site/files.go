package site

import (
	"context"
	"errors"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/world/geo"
)

// files is what the settings name: read and checked, but not yet placed. It never changes.
type files struct {
	settings            Settings
	elevation           *geo.Elevation // nil with no ground
	planned             source
	plannedHome         *geo.Position
	zones               []geo.Item   // of the fence file, and of the mission's
	geozones, obstacles *geo.Volumes // nil with none
	notes               []Note
}

func readFiles(ctx context.Context, settings Settings) (*files, error) {
	f := &files{settings: settings}
	if terrain := settings.Terrain; terrain.Follows() && terrain.Grid == nil && terrain.File == "" {
		return nil, blame("terrain.band", errors.New("terrain.band is set, but there is no ground to keep it above; set terrain.file too"))
	}
	if err := f.readTerrain(ctx); err != nil {
		return nil, blame("terrain.file", err)
	}
	if err := f.readMission(); err != nil {
		return nil, blame("mission", err)
	}
	if err := f.readFence(ctx); err != nil {
		return nil, blame("fence.file", err)
	}
	if err := f.authorise(); err != nil {
		return nil, blame("fence.authorised", err)
	}
	if err := f.readObstacles(ctx); err != nil {
		return nil, blame("obstacles.file", err)
	}
	return f, nil
}

func (f *files) readTerrain(ctx context.Context) (err error) {
	switch terrain := f.settings.Terrain; {
	case terrain.Grid != nil:
		f.elevation = &geo.Elevation{Local: terrain.Grid}
	case terrain.File != "":
		if f.elevation, err = geo.OpenElevation(ctx, terrain.File); err != nil {
			return err
		}
		if f.elevation.Local == nil || !f.settings.Origin.Unset() {
			f.notes = append(f.notes, note("%s: %s", terrain.File, f.elevation.Datum()))
		}
		for _, doubt := range f.elevation.Doubts {
			f.notes = append(f.notes, warning("%s: %s", terrain.File, doubt))
		}
	}
	return nil
}

func (f *files) readMission() (err error) {
	path, plan := f.settings.Mission, f.settings.Plan
	if path == "" {
		return nil
	}
	if plan == nil {
		if plan, err = geo.ReadPlan(path); err != nil {
			return err
		}
	}
	var notes []Note
	f.planned, notes, err = f.readProgram(source{Download: Download{Program: plan.Mission}, name: path}, "")
	if errors.Is(err, errNoWaypoint) && len(plan.Fence) > 0 {
		return textfile.Place{File: path}.Errorf("holds a fence, but no waypoint to fly to; name it as fence.file")
	} else if err != nil {
		return err
	}
	f.plannedHome, f.notes = plan.Home, append(f.notes, notes...)
	if _, err := f.planned.mission.Outline(geo.Origin{Position: f.anchor()}); err != nil {
		return err
	}
	return f.addZones(plan.Fence)
}

// anchor returns a place near the mission.
func (f *files) anchor() geo.Position {
	if f.plannedHome != nil {
		return *f.plannedHome
	}
	first := f.planned.mission.Waypoints[0].Position
	return geo.Position{Latitude: first.Latitude, Longitude: first.Longitude}
}

func (f *files) readFence(ctx context.Context) error {
	path := f.settings.Fence.File
	if path == "" {
		return nil
	}
	file, err := geo.ReadFence(ctx, path)
	if err != nil {
		return err
	}
	for _, doubt := range file.Doubts {
		f.notes = append(f.notes, warning("%s: %s", path, doubt))
	}
	if f.geozones = file.Geozones; f.geozones == nil && !hasZone(file.Items) {
		return textfile.Place{File: path}.Errorf("holds no fence; draw one and save it again, or leave fence.file out")
	}
	if path == f.settings.Mission {
		return nil
	}
	return f.addZones(file.Items)
}

func hasZone(items []geo.Item) bool {
	if len(items) == 0 {
		return false
	}
	fence, err := geo.PlaceFence(items, geo.Origin{Position: items[len(items)-1].Position})
	return fence != nil || err != nil
}

// addZones tries them round one of their own points, so that a fault shows before the origin is known.
func (f *files) addZones(items []geo.Item) error {
	if !hasZone(items) {
		return nil
	}
	f.zones = append(f.zones, items...)
	_, err := geo.PlaceFence(f.zones, geo.Origin{Position: items[len(items)-1].Position})
	return err
}
