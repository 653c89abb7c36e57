package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const mountainsReach = 6000.0 // m from the middle of an elevation file

// sceneKind lays out one kind of scene. Room is a radius, in metres, in which the aircraft can circle either way in the scene's wind.
type sceneKind struct {
	name string
	lay  func(s *Scenario, d dice, room float64) // nil for mountains
}

// aircraftClass is what the planner is told of an aircraft. The slow one is the default.
type aircraftClass struct {
	name                              string
	slowest, fastest, roll, mostClimb float64
}

var aircraftClasses = [...]aircraftClass{{name: "slow"}, {"mapper", 18, 28, 0.6, 0.14}, {"fast", 26, 40, 0.7, 0.17}}

// layout is a campaign whose kinds of scene are each laid out round the room that the aircraft needs.
type layout struct {
	kinds     []sceneKind
	mountains func(s *Scenario, d dice, room float64, mountains *rollout.Terrain) (fits bool)
	flights   int
	wind      float64       // the strongest, as a share of the greatest airspeed
	toGoal    time.Duration // if not 0, a flight ends at its goal, or after this
}

func (b Benchmark) layOut(l layout, setup Setup) ([]*Scenario, error) {
	b.Count = cmp.Or(b.Count, l.flights)
	ranges, err := readMountains(b.Mountains)
	if err != nil {
		return nil, err
	}
	var generated *rollout.Terrain
	scenarios := make([]*Scenario, b.Count)
	for i := range scenarios {
		number, s := b.First+i, newScenario()
		kind, class := l.kinds[number%len(l.kinds)], aircraftClasses[number%len(aircraftClasses)]
		s.Plant = Aircraft
		if err := setup(s.Params); err != nil {
			return nil, err
		}
		settings := &s.Params.Settings
		if settings.Airframe.Given() {
			class = aircraftClass{name: "airframe"}
		}
		class.tell(s)
		if err := s.adoptAirframe(); err != nil {
			return nil, err
		}
		pace := s.proportions().pace
		seed := settings.Guidance.Planner.Seed
		if generated == nil {
			generated = generateMountains(rand.New(rand.NewPCG(seed, math.MaxUint64)))
		}
		d := dice{rand.New(rand.NewPCG(seed, uint64(number)))}
		airspeeds := s.limits().Airspeed.Value
		wind := airspeeds.Max * l.wind * math.Sqrt(d.Float64())
		s.Start.Flown.Airspeed = d.between(airspeeds.Min, airspeeds.Max)
		class.build(s)
		s.upset(d, wind)
		class.power(s, d)
		// The reported wind may be too strong, and the way out allows for gusts on top of that.
		room := 2.5*s.inWind().Planner.TightestTurn(1.3*s.ReportedWind.Norm()) + 100
		room /= pace // The scene is laid out small, and then stretched.
		if kind.lay != nil {
			kind.lay(s, d, room)
		} else if len(ranges) == 0 || !l.mountains(s, d, room, ranges[number/len(l.kinds)%len(ranges)]) {
			if kind.name = "generated mountains"; !l.mountains(s, d, room, generated) {
				return nil, fmt.Errorf("the aircraft needs %.0f m to circle, which no mountains here have room for", 2*room)
			}
		}
		if s.stretch(pace, pace); l.toGoal > 0 {
			s.Duration, s.UntilEnd = l.toGoal, true
		}
		s.Name = fmt.Sprintf("%s %d (%s, %s)", b.Task, number, kind.name, class.name)
		if scenarios[i], err = s, b.finish(s, number); err != nil {
			return nil, err
		}
	}
	return scenarios, nil
}

func (c aircraftClass) tell(s *Scenario) {
	if c.slowest == 0 {
		return
	}
	for name, value := range map[string]float64{
		"limits.airspeed.min": c.slowest, "limits.airspeed.max": c.fastest, "limits.roll.max": c.roll,
		"limits.pitch.max": c.mostClimb, "model.climb.max": c.mostClimb, "model.climb.min": -0.12,
	} {
		s.Params.Default(name, value)
	}
}

// build makes a clean airframe that keeps a margin over the stall at the class's least airspeed and steepest bank, even when it is too heavy.
func (c aircraftClass) build(s *Scenario) {
	if c.slowest == 0 {
		return
	}
	frame, stall := &s.Airframe, 0.55*c.slowest
	frame.WingArea, frame.ParasiteDrag = 1, 0.03
	frame.Mass = frame.AirDensity / 2 * frame.WingArea * frame.MaxLift * stall * stall / rollout.Gravity
	frame.RollLag, frame.PitchLag = frame.RollLag*6/5, frame.PitchLag*6/5
}

// power gives the airframe a motor whose climb is up to modelError off what the planner is told, and loops that suit it roughly.
func (c aircraftClass) power(s *Scenario, d dice) {
	if c.slowest == 0 {
		return
	}
	idle, _ := s.Airframe.ClimbRange((c.slowest + c.fastest) / 2)
	thrust := c.mostClimb*d.error() - idle // over the weight
	s.Airframe.MaxThrust = thrust * s.Airframe.Mass * rollout.Gravity
	s.Gains.TrimAirspeed, s.Gains.TrimThrust, s.Gains.WeightOverThrust = (c.slowest+c.fastest)/2, -idle/thrust, d.error()/thrust
}

// generateGround returns a square grid round the origin, whose heights a function gives in the frame of a bearing.
func generateGround(reach, bearing float64, height func(along, across float64) float64) *rollout.Terrain {
	const posts = 161
	grid := &rollout.Terrain{North: -reach, East: -reach, Spacing: 2 * reach / (posts - 1), Rows: posts, Columns: posts, Heights: make([]float32, posts*posts)}
	sin, cos := math.Sincos(bearing)
	for i := range grid.Heights {
		north, east := float64(i/posts)*grid.Spacing-reach, float64(i%posts)*grid.Spacing-reach
		grid.Heights[i] = float32(height(north*cos+east*sin, east*cos-north*sin))
	}
	return grid
}

// enter starts the aircraft at the origin, roughly towards a goal at the same height.
func (s *Scenario) enter(d dice, height, distance float64) (bearing float64) {
	bearing = d.between(-math.Pi, math.Pi)
	s.Start.Position.Down, s.Start.Yaw = -height, bearing+d.between(-0.5, 0.5)
	s.Goal = level(distance, bearing).Add(s.Start.Position)
	return bearing
}

// readMountains reads the middle of each file.
func readMountains(paths []string) (ranges []*rollout.Terrain, err error) {
	for _, path := range paths {
		file, err := geo.OpenElevation(context.Background(), path)
		if err != nil {
			return nil, err
		}
		grid := file.Local
		if grid == nil {
			if grid, err = file.Read(context.Background(), geo.Origin{Position: file.Centre()}, geo.Around(mountainsReach, rollout.Vector{})); err != nil {
				return nil, err
			}
		}
		ranges = append(ranges, grid)
	}
	return ranges, nil
}

// generateMountains stretches the paper's hills to three times their width, and twelve times their height.
func generateMountains(random *rand.Rand) *rollout.Terrain {
	grid := generateHills(random)
	grid.North, grid.East, grid.Spacing = 3*grid.North, 3*grid.East, 3*grid.Spacing
	for i := range grid.Heights {
		grid.Heights[i] *= 12
	}
	return grid
}
