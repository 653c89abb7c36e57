package onboard

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
)

// NodeName is the planner's node outside any namespace, by which the simulator too reads ROS 2 parameter files.
const NodeName = "/pimppi_node"

// Site names the terrain, the fence and the mission.
type Site = site.Settings

// Settings are those of the planner, alike in the node and in the simulator.
type Settings struct {
	Guidance guidance.Config
	Preset   string
	Backend  string
	Threads  int     // 0 for every core
	Rate     float64 // ticks a second
	Node     NodeSettings
	Site
	// RecordedWeights, unless empty, is read in place of the file that projection.weights names.
	RecordedWeights string
}

// Period returns the time between ticks.
func (s *Settings) Period() time.Duration { return time.Duration(float64(time.Second) / s.Rate) }

// Values are the settings, with where each came from.
type Values = params.Values[Settings]

type row = params.Row[Settings]

// Table is every parameter of the planner. Each topic has its rows and checks in a file of its own.
var Table = params.NewTable(defaultSettings,
	slices.Concat(runRows(), limitRows(), modelRows(), siteRows(), marginRows(), samplingRows(), weightRows(), timeoutRows(), nodeRows()),
	checkAirspeeds, checkBand, checkFence, checkOrigin, checkKnots, checkPeriod,
).Deriving(applyPreset, mirrorLimits)

func defaultSettings() Settings {
	settings := Settings{
		Guidance: guidance.DefaultConfig(), Preset: "default", Backend: "auto", Rate: 50,
		Site: site.DefaultSettings(), Node: NodeSettings{PublishTF: true},
	}
	believeSmallUAV(&settings.Guidance)
	return settings
}

// Rig is a pilot that is ready for inputs, on its backend and over its terrain.
type Rig struct {
	Pilot   guidance.Driver
	Backend mppi.Backend
	// Site has given the pilot what needs no view of the flight. Keep calling its Update for the rest.
	Site  *site.Site
	Notes []site.Note // of that first update, for the user
}

// Close releases the backend.
func (r *Rig) Close() error { return r.Backend.Close() }

// Build checks the values and makes what they describe. Its errors are the user's to mend.
// The taps see every input, from the first.
func Build(values *Values, taps ...guidance.Tap) (*Rig, error) {
	if err := values.Check(); err != nil {
		return nil, err
	}
	world, err := OpenSite(context.Background(), values)
	if err != nil {
		return nil, err
	}
	first := world.Update(context.Background(), site.View{})
	if first.Err != nil {
		return nil, BlameSite(values, first.Err)
	}
	settings := &values.Settings
	backend, err := backends.Open(settings.Backend, settings.Threads)
	if err != nil {
		place, _ := values.Origin("backend")
		return nil, place.Errorf("%w", err)
	}
	rig := &Rig{Backend: backend, Site: world, Notes: first.Notes}
	if rig.Pilot, err = guidance.New(settings.Guidance, backend); err == nil {
		for _, tap := range taps {
			rig.Pilot = tap(rig.Pilot)
		}
		for _, input := range first.Inputs {
			err = errors.Join(err, rig.Pilot.Take(0, input))
		}
	}
	if err != nil {
		_ = rig.Close() // The first error is the one to show.
		return nil, err
	}
	return rig, nil
}

// OpenSite reads and checks the files that the values name.
func OpenSite(ctx context.Context, values *Values) (*site.Site, error) {
	if terrain := values.Settings.Terrain; terrain.Follows() && terrain.Grid == nil && terrain.File == "" {
		place, _ := values.Origin("terrain.band")
		return nil, place.Errorf("terrain.band is set, but there is no ground to keep it above; set terrain.file too")
	}
	world, err := site.Open(ctx, values.Settings.Site)
	return world, BlameSite(values, err)
}

// BlameSite puts the place where a file was named in front of a site's error about it.
func BlameSite(values *Values, err error) error {
	if fault, ok := errors.AsType[*site.Error](err); ok {
		place, _ := values.Origin(fault.Parameter)
		return place.Errorf("%w", err)
	}
	return err
}
