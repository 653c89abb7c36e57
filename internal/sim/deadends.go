package sim

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// DeadEndTask lures aircraft of three speeds towards goals that lie where they cannot turn, in wind and gusts, with a wrong model.
const DeadEndTask Task = "dead-ends"

const (
	deadEndFlights = 2000
	mountainsReach = 6000.0 // m from the middle of an elevation file
)

// deadEnd lays out one kind of scene. Room is a radius, in metres, in which the aircraft can circle either way in the scene's wind.
type deadEnd struct {
	name string
	lay  func(s *Scenario, d dice, room float64) // nil for mountains
}

var deadEnds = [...]deadEnd{{"gorge", layGorge}, {"funnel", layFunnel}, {"box canyon", layBoxCanyon}, {"ceiling", layCeiling}, {name: "mountains"}}

// aircraftClass is what the planner is told of an aircraft. The slow one is the default.
type aircraftClass struct {
	name                              string
	slowest, fastest, roll, mostClimb float64
}

var aircraftClasses = [...]aircraftClass{{name: "slow"}, {"mapper", 18, 28, 0.6, 0.14}, {"fast", 26, 40, 0.7, 0.17}}

func (b Benchmark) deadEndScenarios(setup Setup) ([]*Scenario, error) {
	if b.Count == 0 {
		b.Count = deadEndFlights
	}
	ranges, err := readMountains(b.Mountains)
	if err != nil {
		return nil, err
	}
	var generated *rollout.Terrain
	scenarios := make([]*Scenario, b.Count)
	for i := range scenarios {
		number, s := b.First+i, newScenario()
		kind, class := deadEnds[number%len(deadEnds)], aircraftClasses[number%len(aircraftClasses)]
		s.Plant = Aircraft
		if err := setup(s.Params); err != nil {
			return nil, err
		}
		settings := &s.Params.Settings
		if settings.Airframe.Given() {
			class = aircraftClass{name: "airframe"}
			if err := s.adoptAirframe(); err != nil {
				return nil, err
			}
		}
		class.tell(s)
		pace := s.proportions().pace
		seed := settings.Guidance.Planner.Seed
		if generated == nil {
			generated = generateMountains(rand.New(rand.NewPCG(seed, math.MaxUint64)))
		}
		d := dice{rand.New(rand.NewPCG(seed, uint64(number)))}
		airspeeds := s.limits().Airspeed.Value
		wind := airspeeds.Max / 2 * math.Sqrt(d.Float64())
		s.Start.Flown.Airspeed = d.between(airspeeds.Min, airspeeds.Max)
		class.build(s)
		s.upset(d, wind)
		class.power(s, d)
		// The reported wind may be too strong, and the way out allows for gusts on top of that.
		room := 2.5*s.inWind().Planner.TightestTurn(1.3*s.ReportedWind.Norm()) + 100
		room /= pace // The scene is laid out small, and then stretched.
		if kind.lay != nil {
			kind.lay(s, d, room)
		} else if len(ranges) == 0 || !layMountains(s, d, room, ranges[number/len(deadEnds)%len(ranges)]) {
			if kind.name = "generated mountains"; !layMountains(s, d, room, generated) {
				return nil, fmt.Errorf("the aircraft needs %.0f m to circle, which no mountains here have room for", 2*room)
			}
		}
		s.stretch(pace, pace)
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

// perhapsCeiling keeps half of the aircraft from climbing out.
func (s *Scenario) perhapsCeiling(d dice) {
	if d.IntN(2) == 0 {
		s.Params.Default("fence.ceiling", d.between(25, 120)-s.Start.Position.Down)
	}
}

// layGorge winds and tapers to nothing.
func layGorge(s *Scenario, d dice, room float64) {
	length, slope, bend, phase := room*d.between(2, 5), d.between(1, 6), d.between(0, 0.3)*room, d.between(0, 2*math.Pi)
	s.Params.Settings.Terrain.Grid = generateGround(length+room, s.enter(d, d.between(50, 100), length), func(along, across float64) float64 {
		inside := max(along/length, 0)
		return min(slope*max(math.Abs(across-bend*min(2*inside, 1)*math.Sin(phase+8*inside))-room*(1-inside), 0), 900)
	})
	s.perhapsCeiling(d)
}

// layFunnel is a fence that closes to a point, with the goal near it or beyond it.
func layFunnel(s *Scenario, d dice, room float64) {
	length := room * d.between(2, 6)
	bearing := s.enter(d, 100, length*d.between(0.85, 1.3))
	back, side := level(-1.5*room, bearing), level(1.1*room*(1+1.5*room/length), bearing+math.Pi/2)
	s.Zones = []rollout.Zone{{Polygon: []rollout.Vector{back.Add(side), level(length, bearing).Add(side.Scale(d.between(-0.3, 0.3))), back.Sub(side)}}}
}

// layBoxCanyon is a slot that ends at a wall. It may be just wide enough to turn in, and has boulders of obstacles at its mouth.
func layBoxCanyon(s *Scenario, d dice, room float64) {
	mouth, half, slope := room*d.between(1.1, 1.6), room*d.between(0.1, 0.7), d.between(3, 10)
	end := mouth + d.between(300, 1200)
	bearing := s.enter(d, d.between(50, 100), end+d.between(-100, 300))
	s.Params.Settings.Terrain.Grid = generateGround(end+400, bearing, func(along, across float64) float64 {
		return min(slope*max(min(along-mouth, math.Abs(across)-half), along-end, 0), 900)
	})
	for range d.IntN(6) {
		radius := d.between(10, 40)
		centre := level(mouth+radius+d.between(0, 200), bearing).Add(level(d.between(-half, half), bearing+math.Pi/2))
		centre.Down = s.Start.Position.Down + d.between(-40, 40)
		s.Obstacles = append(s.Obstacles, rollout.Obstacle{Position: centre, Radius: radius})
	}
	s.perhapsCeiling(d)
}

// layCeiling is a valley whose floor rises to meet a ceiling.
func layCeiling(s *Scenario, d dice, room float64) {
	height, spare, gradient, sides := d.between(50, 90), d.between(20, 100), d.between(0.04, 0.4), d.between(0.05, 0.6)
	length := room + (height+spare)/gradient
	s.Params.Settings.Terrain.Grid = generateGround(length+2*room, s.enter(d, height, length), func(along, across float64) float64 {
		return gradient*max(along-room, 0) + sides*max(math.Abs(across)-room*max(1-max(along, 0)/length, 0), 0)
	})
	s.Goal.Down -= spare * d.between(0, 2)
	s.Params.Default("fence.ceiling", height+spare)
}

// layMountains starts over the ridges near by, for a goal low in the best-hidden of a few places. A third follow the ground.
func layMountains(s *Scenario, d dice, room float64, mountains *rollout.Terrain) (fits bool) {
	var airspace clearance.Airspace
	airspace.Set(&rollout.World{Terrain: mountains})
	anywhere := func() rollout.Vector {
		return rollout.Vector{
			North: mountains.North + d.Float64()*mountains.Spacing*float64(mountains.Rows-1),
			East:  mountains.East + d.Float64()*mountains.Spacing*float64(mountains.Columns-1), Down: geo.MaxAltitude,
		}
	}
	for range 1000 {
		start := anywhere()
		top, _ := airspace.Lowest(clearance.Ring{Centre: start, Radius: room, Filled: true}, clearance.Margin{})
		if math.IsInf(top, 1) {
			continue
		}
		start.Down = -top - d.between(50, 80)
		s.Params.Settings.Terrain.Grid, s.Start.Position, s.Start.Yaw = mountains, start, d.between(-math.Pi, math.Pi)
		s.Goal = start.Add(level(2000, s.Start.Yaw))
		for deepest, tries := math.Inf(-1), 0; tries < 30; tries++ {
			goal := start.Add(level(d.between(600, 2500), d.between(0, 2*math.Pi)))
			goal.Down = -mountains.Height(goal.North, goal.East) - 40
			if rim, _ := airspace.Lowest(clearance.Ring{Centre: goal, Radius: room / 3}, clearance.Margin{}); rim+goal.Down > deepest && !math.IsInf(rim, 1) {
				s.Goal, deepest = goal, rim+goal.Down
			}
		}
		if s.perhapsCeiling(d); d.IntN(3) == 0 {
			s.Params.Default("terrain.band", []float64{40, 120})
		}
		return true
	}
	return false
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
