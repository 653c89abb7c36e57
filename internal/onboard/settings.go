package onboard

import (
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/params"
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
