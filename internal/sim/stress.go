package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// The campaigns in real air. They are always generated, and fly the aircraft plant.
const (
	// WindTask takes turns between dense spheres and hills, in wind and gusts, with an airframe and a wind that the planner has wrong.
	WindTask Task = "wind"
	// TrafficTask takes turns between head-on, crossing and overtaking aircraft, each on a collision course.
	TrafficTask Task = "traffic"
)

const (
	windFlights, trafficFlights = 200, 100
	strongestWind               = 6.0  // m/s
	gustShare                   = 0.2  // RMS, of the wind
	modelError                  = 0.3  // the most, as a share
	massError                   = 0.1  // the same for the mass on a data sheet, which comes from scales
	fastestTraffic              = 35.0 // m/s
	trafficDuration             = 60 * time.Second
)

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) error() float64 { return d.between(1-modelError, 1+modelError) }

func level(length, bearing float64) rollout.Vector {
	return rollout.Vector{North: math.Cos(bearing), East: math.Sin(bearing)}.Scale(length)
}

// stressScenarios returns the flights of WindTask or TrafficTask.
func (b Benchmark) stressScenarios(setup Setup) ([]*Scenario, error) {
	if b.Count == 0 {
		b.Count = map[Task]int{WindTask: windFlights, TrafficTask: trafficFlights}[b.Task]
	}
	scenarios := make([]*Scenario, b.Count)
	var hills *rollout.Terrain
	for i := range scenarios {
		number, s := b.First+i, newScenario()
		s.Name, s.Plant = fmt.Sprintf("%s %d", b.Task, number), Aircraft
		if b.Task == TrafficTask {
			s.Duration = trafficDuration
		}
		overHills := b.Task == WindTask && number%2 == 1
		if overHills {
			s.Params.Default("terrain.band", []float64{5, 15})
		}
		if err := setup(s.Params); err != nil {
			return nil, err
		}
		if err := s.adoptAirframe(); err != nil {
			return nil, err
		}
		settings, needs := &s.Params.Settings, s.proportions()
		seed := settings.Guidance.Planner.Seed
		if overHills {
			if hills == nil {
				hills = stretchGround(generateHills(rand.New(rand.NewPCG(seed, math.MaxUint64))), needs.size, needs.size/needs.shallow)
			}
			s.Params.Default("terrain.band", []float64{5 * needs.size, 15 * needs.size})
			settings.Terrain.Grid = hills
		}
		if err := b.finish(s, number); err != nil {
			return nil, err
		}
		if d := (dice{rand.New(rand.NewPCG(seed, uint64(number)))}); b.Task == TrafficTask {
			s.meetTraffic(d, number)
		} else {
			s.meetWind(d, overHills, needs)
		}
		scenarios[i] = s
	}
	return scenarios, nil
}

// finish completes a generated scene, once its parameters are set.
func (b Benchmark) finish(s *Scenario, number int) error {
	if err := s.settle(); err != nil {
		return err
	}
	s.individualise(number, b.Count)
	s.Duration = cmp.Or(b.Duration, s.Duration)
	return nil
}

// upset adds wind of a speed, with gusts, and makes the reported wind and the airframe differ from what the planner believes.
func (s *Scenario) upset(d dice, speed float64) {
	s.Wind, s.Gust = level(speed, d.between(0, 2*math.Pi)), gustShare*speed
	s.ReportedWind = new(s.Wind.Scale(d.error()))

	frame := &s.Airframe
	if heavier := d.error(); s.Params.Settings.Airframe.Given() {
		frame.Mass *= 1 + (heavier-1)*massError/modelError
	} else {
		frame.Mass *= heavier
	}
	drag := d.error()
	frame.ParasiteDrag, frame.InducedDrag = frame.ParasiteDrag*drag, frame.InducedDrag*drag
	for _, lag := range []*time.Duration{&frame.RollLag, &frame.PitchLag, &frame.ThrustLag, &frame.Delay} {
		*lag = time.Duration(float64(*lag) * d.error())
	}
}

func (s *Scenario) meetWind(d dice, overHills bool, needs proportions) {
	// The square root favours strong winds.
	s.upset(d, needs.pace*strongestWind*math.Sqrt(d.Float64()))
	s.Start.Yaw = d.between(-math.Pi, math.Pi)
	if overHills {
		s.Goal = generateScene(TerrainTask, d.Uint64(), 0).goal.Scale(needs.size)
		// A level start low over a slope would be lost before the first tick.
		s.Start.Position.Down = -s.Terrain.Height(0, 0) - 2*s.Band().Max
		return
	}
	s.Goal = level(d.between(300, 550), d.between(0, 2*math.Pi))
	s.Obstacles = scatterSpheres(d.Rand, 400, rollout.Vector{North: 600, East: 600, Down: 40}, s.Goal)
	s.stretch(needs.size, needs.size)
	s.makeRoom()
}

// meetTraffic aims a sphere at where the aircraft would be if it flew straight to a far goal at full speed.
func (s *Scenario) meetTraffic(d dice, number int) {
	fastest := s.limits().Airspeed.Value.Max
	s.Goal, s.Start.Flown.Airspeed = level(5000, 0), fastest
	speed, bearing := d.between(10, fastestTraffic), d.between(-0.15, 0.15)
	switch number % 3 {
	case 0:
		bearing += math.Pi
	case 1:
		bearing = math.Copysign(d.between(math.Pi/4, 3*math.Pi/4), bearing)
	case 2:
		speed = d.between(min(fastest+5, fastestTraffic), fastestTraffic)
	}
	velocity, meeting := level(speed, bearing), d.between(12, 30) // s
	velocity.Down = d.between(-1, 1)
	s.Obstacles = []rollout.Obstacle{{
		Position: level(fastest*meeting, 0).Sub(velocity.Scale(meeting)), Velocity: velocity, Radius: d.between(5, 25),
	}}
}
