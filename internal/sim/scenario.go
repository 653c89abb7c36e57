package sim

import (
	"context"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/sim/manned"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// A scenario's defaults are the paper's.
const (
	paperDuration = 200 * time.Second
	paperRate     = 5.0  // Hz
	paperAirspeed = 16.0 // m/s
)

// Plant names a simulated aircraft.
type Plant string

// The plants.
const (
	Kinematic Plant = "kinematic" // the paper's model
	Aircraft  Plant = "aircraft"  // with thrust, drag, angle of attack, lag and delay
)

// Scenario is one flight: the aircraft, its world and the planner's parameters.
type Scenario struct {
	Name      string
	Duration  time.Duration
	Plant     Plant          // if empty, Aircraft with a data sheet and Kinematic without
	Airframe  plant.Airframe // of the Aircraft plant
	Gains     loops.Gains    // of its inner loops
	Start     rollout.State
	Goal      rollout.Vector
	Obstacles []rollout.Obstacle // as they are at the start
	// ObstacleIDs name the obstacles, in the same order. Any may be empty or left out.
	ObstacleIDs []string
	Shapes      []rollout.Shape // besides those in a file
	Traffic     []manned.Aircraft
	TrackFiles  []string       // that any of it was read from
	Wind        rollout.Vector // velocity of the air
	// ReportedWind, if set, is what guidance is told in place of Wind.
	ReportedWind *rollout.Vector
	Gust         float64 // RMS speed, m/s
	Roughness    plant.Roughness
	Estimate     plant.Errors
	Zones        []rollout.Zone // of the fence, besides those in files
	ReturnAt     *time.Duration // when the operator calls the return; nil for never
	Rally        guidance.Rally
	// Outbound keeps no way home, which a flight with no return is the same without.
	Outbound bool
	UntilEnd bool // the flight ends with its task, and Duration is only a bound
	Params   *onboard.Values

	// The rest follows from Params.
	Terrain *rollout.Terrain // nil with no ground
	Fence   *rollout.Fence   // nil with none
	Mission *geo.Mission     // nil with none; with one, Goal is its last waypoint
	Route   geo.Route        // the mission in the local frame
	Notes   []site.Note      // about the files, for the user
	mapped  []rollout.Shape  // of obstacles.file
	site    *site.Site

	encounter *encounter        // that is still to become Traffic
	hearing   float64           // how far off traffic is heard, m; 0 for trafficReach
	unavoided *judge.Separation // of the same flight with no avoidance, if that was flown
	program   string            // a shell command that stands in for the plant; no file can set it
}

// Setup applies the user's own parameters, which win over a scenario's.
type Setup func(*onboard.Values) error

func newScenario() *Scenario {
	values := onboard.Table.New()
	values.Default("rate", paperRate)
	return &Scenario{Duration: paperDuration, Airframe: plant.SmallUAV(), Gains: loops.DefaultGains(), Params: values}
}

// settle completes the parameters once all are set.
func (s *Scenario) settle() error {
	if err := s.adoptAirframe(); err != nil {
		return err
	}
	return s.placeWorld(context.Background())
}

// Band returns the heights to keep above the terrain, if there is any.
func (s *Scenario) Band() projection.Range { return s.Params.Settings.Terrain.Range() }

// World returns all that the aircraft must keep clear of, as it is at the start.
func (s *Scenario) World() rollout.World {
	shapes, _ := rollout.NewShapes(slices.Concat(s.Shapes, s.mapped)) // Each was checked as it was read.
	return rollout.World{Shapes: shapes, Terrain: s.Terrain, Band: s.Band(), Fence: s.Fence, Obstacles: slices.Clone(s.Obstacles)}
}

func (s *Scenario) limits() mppi.Limits { return s.Params.Settings.Guidance.Planner.Limits }

func (s *Scenario) obstacleID(index int) string {
	if index < len(s.ObstacleIDs) {
		return s.ObstacleIDs[index]
	}
	return ""
}
