// Package sim flies the pilot against a simulated aircraft, and judges flights by the paper's metrics.
package sim

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/plant"
	"github.com/pimppi/pimppi/internal/site"
	"github.com/pimppi/pimppi/pkg/controller"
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
	Plant     Plant
	Airframe  plant.Airframe // of the Aircraft plant
	Start     rollout.State
	Goal      rollout.Vector
	Obstacles []rollout.Obstacle // as they are at the start
	// ObstacleIDs name the obstacles, in the same order. Any may be empty or left out.
	ObstacleIDs []string
	Wind        rollout.Vector // velocity of the air
	// ReportedWind, if set, is what the pilot is told in place of Wind. With HideWind it is told none, and estimates it.
	ReportedWind *rollout.Vector
	HideWind     bool
	Gust         float64          // RMS speed, m/s
	Terrain      *rollout.Terrain // nil with no ground
	Params       *params.Planner
}

// Setup applies the user's own parameters, which win over a scenario's.
type Setup func(*params.Planner) error

func newScenario() *Scenario {
	values := params.PlannerTable.New()
	values.Default("rate", paperRate)
	return &Scenario{Duration: paperDuration, Plant: Kinematic, Airframe: plant.SmallUAV(), Start: rollout.State{Flown: rollout.Command{Airspeed: paperAirspeed}}, Params: values}
}

// settle completes the parameters once all are set.
func (s *Scenario) settle() error {
	if s.Plant == Kinematic {
		params.BelieveIdealAircraft(s.Params)
	}
	if err := s.Params.Check(); err != nil {
		return err
	}
	world, err := params.OpenSite(context.Background(), s.Params)
	if err != nil {
		return err
	}
	world.Update(context.Background(), site.View{})
	s.Terrain = world.Terrain()
	s.Params.Settings.Terrain.Grid = s.Terrain
	return nil
}

// fitStart chooses what a file left out of the start: an airspeed within the limits, and a height in mid-band.
func (s *Scenario) fitStart(hasAirspeed, hasHeight bool) {
	if !hasAirspeed {
		s.Start.Flown.Airspeed = s.limits().Airspeed.Value.Clamp(paperAirspeed)
	}
	if at := &s.Start.Position; !hasHeight && s.Terrain != nil {
		at.Down = -s.Terrain.Height(at.North, at.East) - (s.Band().Min+s.Band().Max)/2
	}
}

func (s *Scenario) checkStart() error {
	if s.Terrain != nil && math.IsNaN(heightOver(s.Terrain, s.Start.Position)) {
		return errors.New("the start is off the terrain grid, or over a hole in it; the grid must be in local metres, x east and y north")
	}
	return nil
}

// Band returns the heights to keep above the terrain, if there is any.
func (s *Scenario) Band() projection.Range { return s.Params.Settings.Terrain.Range() }

// Weather returns the wind with its gusts.
func (s *Scenario) Weather() plant.Wind {
	return plant.NewWind(s.Wind, s.Gust, s.Params.Settings.Pilot.Planner.Seed)
}

func (s *Scenario) limits() controller.Limits { return s.Params.Settings.Pilot.Planner.Limits }

func (s *Scenario) obstacleID(index int) string {
	if index < len(s.ObstacleIDs) {
		return s.ObstacleIDs[index]
	}
	return ""
}
