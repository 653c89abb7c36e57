package sim

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/sim/manned"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// craft is a scenario's aircraft in flight: its plant, its air and its sensors.
type craft struct {
	plant.Plant
	scenario  *Scenario
	ground    plant.Ground
	shapes    *rollout.Shapes
	wind      plant.Wind
	estimator *plant.Estimator
	receiver  *manned.Receiver
	program   *plant.Program // nil for a built-in plant

	handling *Handling // nil with neither a data sheet nor a program
	before   rollout.Vector
}

// launch starts the plant. The caller closes it.
func (s *Scenario) launch(ctx context.Context) (c *craft, err error) {
	settings := &s.Params.Settings
	c = &craft{scenario: s, ground: s.groundUnder(ctx), estimator: plant.NewEstimator(s.Estimate, settings.Guidance.Planner.Seed), before: s.Start.Position}
	c.receiver = manned.NewReceiver(cmp.Or(s.hearing, trafficReach), settings.Guidance.Planner.Seed)
	c.wind, c.shapes = s.weatherOver(c.ground), s.World().Shapes
	if s.program == "" {
		c.Plant = s.Plant.build(settings, s.Airframe, s.Gains, s.Start, c.wind)
	} else if c.program, err = plant.StartProgram(ctx, s.program, plant.Patience, s.Start, settings.Origin.Altitude, c.wind); err == nil {
		c.Plant = engage(settings, c.program, c.wind)
	}
	if settings.Airframe.Given() || s.program != "" {
		c.handling = &Handling{}
	}
	return c, cmp.Or(ctx.Err(), err)
}

func (c *craft) close() {
	if c.program != nil {
		c.program.Close()
	}
}

// sense returns what the autopilot would report: the state with the estimate's errors, and the wind without its gusts.
func (c *craft) sense(now time.Duration) (guidance.Odometry, guidance.AirData) {
	odometry, air := onboard.Sense(c, c.wind.Reported(*cmp.Or(c.scenario.ReportedWind, &c.scenario.Wind), c.State().Position))
	c.estimator.Spoil(now, &odometry, &air)
	return odometry, air
}

// fly follows a setpoint for a period. An error is the program's.
func (c *craft) fly(ctx context.Context, period time.Duration, setpoint *guidance.Setpoint) error {
	c.before = c.State().Position
	if bridged, is := c.Plant.(*plant.Bridged); is {
		bridged.Limits = wayout.Limits(setpoint.Limits)
	}
	if c.Step(period, setpoint.Command, setpoint.Rate); c.program != nil && c.program.Err() != nil {
		return cmp.Or(ctx.Err(), c.program.Err())
	}
	if c.handling != nil {
		c.handling.observe(&c.scenario.Params.Settings, c.Plant, setpoint.Command, period)
	}
	return nil
}

// wrecked reports whether the last step went into the ground or a still obstacle. The paper's model flies on
// through both, since the paper's measures are over whole flights.
func (c *craft) wrecked() bool {
	s, now := c.scenario, c.State().Position
	if s.Plant == Kinematic {
		return false
	}
	height := func(at rollout.Vector) float64 { return -at.Down - c.ground(at.North, at.East) }
	if s.Terrain != nil && height(now) < 0 && height(c.before) >= 0 {
		return true
	}
	leg, hit := clearance.Leg{From: c.before, To: now}, false
	for i := range s.Obstacles {
		if obstacle := &s.Obstacles[i]; obstacle.Velocity == (rollout.Vector{}) && obstacle.Clearance(now) < 0 {
			hit = hit || obstacle.Clearance(c.before) >= 0
		}
	}
	c.shapes.Near(now, now.Sub(c.before).Norm(), func(shape *rollout.Shape) {
		metres, _ := leg.Shape(shape, 0) // A wire is thinner than a step is long.
		hit = hit || metres < 0 && shape.Clearance(c.before) >= 0
	})
	return hit
}

// groundUnder follows an aircraft out of the terrain that was read at the start. With no terrain, the ground is level with the origin.
func (s *Scenario) groundUnder(ctx context.Context) plant.Ground {
	const reach = 2000 // m
	terrain, centre := s.Terrain, s.Start.Position.Level()
	return func(north, east float64) float64 {
		if terrain == nil {
			return 0
		}
		at := rollout.Vector{North: north, East: east}
		if math.IsNaN(terrain.Height(north, east)) && at.Sub(centre).Norm() > reach/2 {
			centre = at
			if wider, _, err := s.Ground(ctx, geo.Around(reach, at)); err == nil && wider != nil { // Cover reports a file that cannot be read.
				terrain = wider
			}
		}
		return terrain.Height(north, east)
	}
}

func (s *Scenario) weatherOver(ground plant.Ground) plant.Wind {
	seed := s.Params.Settings.Guidance.Planner.Seed
	return plant.NewWind(s.Wind, s.Gust, seed).Roughen(s.Roughness, ground, seed)
}

// Weather returns the air for one flight.
func (s *Scenario) Weather() plant.Wind { return s.weatherOver(s.groundUnder(context.Background())) }
