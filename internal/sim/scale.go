package sim

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// proportions say how much more of everything an aircraft needs than the default one, for which the campaigns were laid out.
// With no data sheet each is 1, and none is less.
type proportions struct {
	pace    float64 // of the top airspeed; margins and gusts grow with it
	size    float64 // of the tightest turn, or the pace if that is more
	shallow float64 // how many times less steeply it climbs
}

// proportions needs parameters that have been checked.
func (s *Scenario) proportions() proportions {
	if !s.Params.Settings.Airframe.Given() {
		return proportions{1, 1, 1}
	}
	ours, usual := &s.Params.Settings.Guidance.Planner, onboard.Table.Defaults().Guidance.Planner
	pace := max(ours.Limits.Airspeed.Value.Max/usual.Limits.Airspeed.Value.Max, 1)
	climb := min(ours.Limits.Pitch.Value.Max, ours.Model.Climb.Max)
	return proportions{pace, max(ours.TightestTurn(0)/usual.TightestTurn(0), pace), max(usual.Limits.Pitch.Value.Max/climb, 1)}
}

// stretch multiplies a generated scene's level distances by one factor and its heights by another. Obstacles grow by the first.
// Changes to the ground and the fence count from the next settle.
func (s *Scenario) stretch(level, height float64) {
	if level == 1 && height == 1 {
		return
	}
	stretched := func(v rollout.Vector) rollout.Vector {
		return rollout.Vector{North: level * v.North, East: level * v.East, Down: height * v.Down}
	}
	s.Start.Position, s.Goal = stretched(s.Start.Position), stretched(s.Goal)
	for i := range s.Obstacles {
		s.Obstacles[i].Position, s.Obstacles[i].Radius = stretched(s.Obstacles[i].Position), level*s.Obstacles[i].Radius
	}
	raised := func(heights *projection.Range) { heights.Min, heights.Max = height*heights.Min, height*heights.Max }
	for i := range s.Shapes {
		shape := &s.Shapes[i]
		shape.Radius *= level
		raised(&shape.Heights)
		for j := range shape.Points {
			shape.Points[j] = stretched(shape.Points[j])
		}
	}
	for i := range s.Zones {
		zone := &s.Zones[i]
		if zone.Heights != nil {
			raised(zone.Heights)
		}
		zone.Centre, zone.Radius = stretched(zone.Centre), level*zone.Radius
		for j := range zone.Polygon {
			zone.Polygon[j] = stretched(zone.Polygon[j])
		}
	}
	settings := &s.Params.Settings
	settings.Terrain.Grid = stretchGround(settings.Terrain.Grid, level, height)
	for name, limit := range map[string]float64{"fence.floor": settings.Fence.Floor, "fence.ceiling": settings.Fence.Ceiling} {
		if math.Abs(height*limit) < site.NoLimit {
			s.Params.Default(name, height*limit)
		}
	}
	s.Params.Default("terrain.band", []float64{height * settings.Terrain.Band[0], height * settings.Terrain.Band[1]})
}

func stretchGround(grid *rollout.Terrain, level, height float64) *rollout.Terrain {
	if grid == nil || level == 1 && height == 1 {
		return grid
	}
	stretched := &rollout.Terrain{
		North: level * grid.North, East: level * grid.East, Spacing: level * grid.Spacing, Rows: grid.Rows, Columns: grid.Columns, Heights: slices.Clone(grid.Heights),
	}
	for i := range stretched.Heights {
		stretched.Heights[i] *= float32(height)
	}
	return stretched
}

// makeRoom moves the goal and the obstacles straight away from a start at the origin, all by the same distance,
// until an aircraft with a data sheet can slow down there and circle either way.
func (s *Scenario) makeRoom() {
	const slowing = 4 // s
	if !s.Params.Settings.Airframe.Given() {
		return
	}
	config, wind := s.inWind(), *s.ReportedWind
	policy := config.Policy(wind, s.Gust)
	circle := wayout.NewEnvelope(wayout.Limits(config.Planner.Limits), config.Planner.Model, policy, wind).Radius()
	room, shift := 2*circle+slowing*(s.Start.Flown.Airspeed+wind.Norm())+policy.At(math.Inf(1), 1).Beside, 0.0
	for _, obstacle := range s.Obstacles {
		shift = max(shift, room+obstacle.Radius-obstacle.Position.Level().Norm())
	}
	push := func(at *rollout.Vector) { *at = at.Add(at.Level().Scale(shift / at.Level().Norm())) }
	for i := range s.Obstacles {
		push(&s.Obstacles[i].Position)
	}
	push(&s.Goal)
}

// Roughen puts Dryden turbulence in place of the gusts, at the strength that MIL-F-8785C gives for the wind,
// and adds the shear of open country, draughts, and the errors of a plain GNSS receiver with a small inertial unit.
func (s *Scenario) Roughen() {
	const shear, mastHeight, verticalShare = 1.0 / 7, 6.1, 0.1 // the standard takes the wind at 20 ft
	nearGround := s.Wind.Level().Norm() * math.Pow(mastHeight/plant.WindHeight, shear)
	s.Gust, s.Roughness = 0, plant.Roughness{Turbulence: verticalShare * nearGround, Shear: shear, Slope: 1}
	s.Estimate = plant.Errors{Position: 0.3, Drift: 1.5, Velocity: 0.15, Attitude: 0.02, Airspeed: 0.5}
}
