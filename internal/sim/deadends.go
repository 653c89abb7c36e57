package sim

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// DeadEndTask lures aircraft of three speeds towards goals that lie where they cannot turn, in wind and gusts, with a wrong model.
const DeadEndTask Task = "dead-ends"

var deadEnds = layout{
	kinds:     []sceneKind{{"gorge", layGorge}, {"funnel", layFunnel}, {"box canyon", layBoxCanyon}, {"ceiling", layCeiling}, {name: "mountains"}},
	mountains: layMountains, flights: 2000, wind: 0.5,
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
