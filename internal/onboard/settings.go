package onboard

import (
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/airframe"
	"github.com/pimppi/pimppi/internal/onboard/cloud"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// NodeName is the planner's node outside any namespace, by which the simulator too reads ROS 2 parameter files.
const NodeName = "/pimppi_node"

// Site names the terrain, the fence and the mission.
type Site = site.Settings

// Settings are those of the planner, alike in the node and in the simulator.
type Settings struct {
	Guidance guidance.Config
	Airframe airframe.Sheet
	// FollowAir raises a least airspeed that the user has set, as a derived one is.
	FollowAir bool
	Preset    string
	Backend   string
	Threads   int     // 0 for every core
	Rate      float64 // ticks a second
	Node      NodeSettings
	Points    cloud.Settings
	Site
	// RecordedWeights, unless empty, is read in place of the file that projection.weights names.
	RecordedWeights string

	idealModel bool // The model is the paper's, whatever the airframe.
}

// NodeSettings matter only to the ROS 2 node.
type NodeSettings struct {
	Record     string
	PublishTF  bool
	UseSimTime bool
}

// Period returns the time between ticks.
func (s *Settings) Period() time.Duration { return time.Duration(float64(time.Second) / s.Rate) }

// Values are the settings, with where each came from.
type Values = params.Values[Settings]

type row = params.Row[Settings]

// Table is every parameter of the planner. Packages declare their own rows, and this puts them in the manual's order.
var Table = params.NewTable(defaultSettings,
	slices.Concat(runRows(), airframeRows(), params.Under(plannerOf, planner.LimitRows()), modelRows(), siteRows(), cloudRows(),
		params.Under(plannerOf, planner.TickRows()), timeoutRows(), nodeRows()),
	checkSheet, checkStall, checkAirspeeds, checkBand, checkFence, checkOrigin, checkKnots, checkPeriod, checkPoints,
).Deriving(applyPreset, mirrorLimits, deriveFromAirframe, mirrorLimits)

func defaultSettings() Settings {
	settings := Settings{
		Guidance: guidance.DefaultConfig(), Preset: "default", Backend: "auto", Rate: 50,
		Site: site.DefaultSettings(), Node: NodeSettings{PublishTF: true}, Points: cloud.DefaultSettings(),
	}
	// The model is of a small electric aircraft, since no real one is the paper's ideal.
	settings.Guidance.Delay = 80 * time.Millisecond
	settings.Guidance.Planner.Model.Lag = rollout.Command{Airspeed: 0.5, Roll: 0.25, Pitch: 0.3}
	settings.Guidance.Planner.Model.Climb = projection.Range{Min: -0.2, Max: 0.45}
	return settings
}
