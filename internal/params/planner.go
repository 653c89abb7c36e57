package params

import (
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/backends"
	"github.com/pimppi/pimppi/internal/geo"
	"github.com/pimppi/pimppi/internal/pilot"
	"github.com/pimppi/pimppi/pkg/controller"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// NodeName is the planner's node outside any namespace, by which the simulator too reads ROS 2 parameter files.
const NodeName = "/pimppi_node"

// Settings are those of the planner, alike in the node and in the simulator.
type Settings struct {
	Pilot   pilot.Config
	Preset  string
	Backend string
	Threads int     // 0 for every core
	Rate    float64 // ticks a second
	Terrain TerrainSettings
}

// TerrainSettings name the ground, and the heights to keep above it.
type TerrainSettings struct {
	File string
	Band [2]float64
	Grid *rollout.Terrain // not a parameter: what LoadTerrain read, or ground that was made in memory
}

// Range returns the band.
func (t TerrainSettings) Range() projection.Range {
	return projection.Range{Min: t.Band[0], Max: t.Band[1]}
}

// Period returns the time between ticks.
func (s *Settings) Period() time.Duration { return time.Duration(float64(time.Second) / s.Rate) }

// Planner is the planner's settings, with where each came from.
type Planner = Values[Settings]

type row = Row[Settings]

// PlannerTable is every parameter of the planner. Each topic has its rows and checks in a file of its own.
var PlannerTable = func() *Table[Settings] {
	table := NewTable(defaultSettings,
		slices.Concat(runRows(), limitRows(), modelRows(), terrainRows(), marginRows(), samplingRows(), weightRows(), timeoutRows()),
		checkAirspeeds, checkBand, checkKnots, checkPeriod)
	table.derive = func(values *Planner) {
		applyPreset(values)
		mirrorLimits(values)
	}
	return table
}()

func defaultSettings() Settings {
	settings := Settings{
		Pilot: pilot.DefaultConfig(), Preset: "default", Backend: "auto", Rate: 50,
		Terrain: TerrainSettings{Band: [2]float64{40, 120}},
	}
	believeSmallUAV(&settings.Pilot)
	return settings
}

// Rig is a pilot that is ready for inputs, on its backend and over its terrain.
type Rig struct {
	Pilot   pilot.Driver
	Backend controller.Backend
	Terrain *rollout.Terrain // nil with no ground
}

// Close releases the backend.
func (r *Rig) Close() error { return r.Backend.Close() }

// Build checks the values and makes what they describe. Its errors are the user's to mend.
// The taps see every input, from the first.
func Build(values *Planner, taps ...pilot.Tap) (*Rig, error) {
	if err := values.Check(); err != nil {
		return nil, err
	}
	if err := LoadTerrain(values); err != nil {
		return nil, err
	}
	settings := &values.Settings
	backend, err := backends.Open(settings.Backend, settings.Threads)
	if err != nil {
		place, _ := values.Origin("backend")
		return nil, place.Errorf("%w", err)
	}
	rig := &Rig{Backend: backend, Terrain: settings.Terrain.Grid}
	if rig.Pilot, err = pilot.New(settings.Pilot, backend); err == nil {
		for _, tap := range taps {
			rig.Pilot = tap(rig.Pilot)
		}
		if rig.Terrain != nil {
			err = rig.Pilot.Take(0, pilot.Terrain{Grid: rig.Terrain, Band: settings.Terrain.Range()})
		}
	}
	if err != nil {
		_ = rig.Close() // The first error is the one to show.
		return nil, err
	}
	return rig, nil
}

// LoadTerrain reads terrain.file into the settings, unless they hold a grid already.
func LoadTerrain(values *Planner) (err error) {
	terrain := &values.Settings.Terrain
	if terrain.Grid == nil && terrain.File != "" {
		if terrain.Grid, err = geo.ReadASCIIGrid(terrain.File); err != nil {
			place, _ := values.Origin("terrain.file")
			return place.Errorf("%w", err)
		}
	}
	// A full dump of the parameters holds the default band, and asks for nothing by it.
	if terrain.Grid == nil && terrain.Band != defaultSettings().Terrain.Band {
		place, _ := values.Origin("terrain.band")
		return place.Errorf("terrain.band is set, but there is no ground to keep it above; set terrain.file too")
	}
	return nil
}
