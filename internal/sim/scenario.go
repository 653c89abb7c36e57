package sim

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/planner/mppi"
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

// New returns the plant in steady flight at start. The kinematic one has no use for an airframe or gains.
func (p Plant) New(airframe plant.Airframe, gains loops.Gains, start rollout.State, wind plant.Wind) plant.Plant {
	if p == Aircraft {
		return plant.NewAircraft(airframe, gains, start, wind)
	}
	return plant.NewKinematic(start, wind)
}

// TakeOver returns the plant that flies on from a state of a recorded flight. An empty p means the one that the model describes.
func (p Plant) TakeOver(model rollout.Model, start rollout.State, wind rollout.Vector) (name string, _ onboard.Aircraft) {
	if p == "" && model.Lag == (rollout.Command{}) {
		p = Kinematic
	}
	p = cmp.Or(p, Aircraft)
	return string(p), p.New(plant.SmallUAV(), loops.DefaultGains(), start, plant.NewWind(wind, 0, 0))
}

// Scenario is one flight: the aircraft, its world and the planner's parameters.
type Scenario struct {
	Name      string
	Duration  time.Duration
	Plant     Plant
	Airframe  plant.Airframe // of the Aircraft plant
	Gains     loops.Gains    // of its inner loops
	Start     rollout.State
	Goal      rollout.Vector
	Obstacles []rollout.Obstacle // as they are at the start
	// ObstacleIDs name the obstacles, in the same order. Any may be empty or left out.
	ObstacleIDs []string
	Wind        rollout.Vector // velocity of the air
	// ReportedWind, if set, is what guidance is told in place of Wind.
	ReportedWind *rollout.Vector
	Gust         float64        // RMS speed, m/s
	Zones        []rollout.Zone // of the fence, besides those in files
	UntilEnd     bool           // the flight ends with its mission, and Duration is only a bound
	Params       *onboard.Values

	// The rest follows from Params.
	Terrain *rollout.Terrain // nil with no ground
	Fence   *rollout.Fence   // nil with none
	Mission *geo.Mission     // nil with none; with one, Goal is its last waypoint
	Route   geo.Route        // the mission in the local frame
	Notes   []site.Note      // about the files, for the user
	site    *site.Site
}

// Setup applies the user's own parameters, which win over a scenario's.
type Setup func(*onboard.Values) error

func newScenario() *Scenario {
	values := onboard.Table.New()
	values.Default("rate", paperRate)
	return &Scenario{Duration: paperDuration, Plant: Kinematic, Airframe: plant.SmallUAV(), Gains: loops.DefaultGains(), Start: rollout.State{Flown: rollout.Command{Airspeed: paperAirspeed}}, Params: values}
}

// settle completes the parameters once all are set.
func (s *Scenario) settle() error {
	if s.Plant == Kinematic {
		onboard.BelieveIdealAircraft(s.Params)
	}
	if err := s.Params.Check(); err != nil {
		return err
	}
	return s.placeWorld(context.Background())
}

// Band returns the heights to keep above the terrain, if there is any.
func (s *Scenario) Band() projection.Range { return s.Params.Settings.Terrain.Range() }

// World returns all that the aircraft must keep clear of, as it is at the start.
func (s *Scenario) World() rollout.World {
	return rollout.World{Terrain: s.Terrain, Band: s.Band(), Fence: s.Fence, Obstacles: slices.Clone(s.Obstacles)}
}

// Weather returns the wind with its gusts.
func (s *Scenario) Weather() plant.Wind {
	return plant.NewWind(s.Wind, s.Gust, s.Params.Settings.Guidance.Planner.Seed)
}

func (s *Scenario) limits() mppi.Limits { return s.Params.Settings.Guidance.Planner.Limits }

func (s *Scenario) obstacleID(index int) string {
	if index < len(s.ObstacleIDs) {
		return s.ObstacleIDs[index]
	}
	return ""
}
