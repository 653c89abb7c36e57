package sim

import (
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// ShapeTask sends aircraft of three speeds low among masts, buildings and wires, in wind and gusts, with a wrong model.
const ShapeTask Task = "shapes"

const (
	townLength = 1500.0 // m along the way to the goal
	townWidth  = 1600.0 // m
)

var towns = layout{kinds: []sceneKind{{"town", layTown}}, flights: 200, wind: 1.0 / 3, toGoal: 10 * time.Minute}

// layTown leaves room to circle at the start and at the goal. One shape of each kind stands right in the straight way between them.
func layTown(s *Scenario, d dice, room float64) {
	height := d.between(45, 90)
	bearing := s.enter(d, height, townLength+2*room)
	s.Params.Default("fence.floor", 20.0)
	s.perhapsCeiling(d)
	place := func(across float64) rollout.Vector {
		return level(room+d.between(0, townLength), bearing).Add(level(d.between(-across, across), bearing+math.Pi/2))
	}
	for kind, lay := range [...]func(dice, rollout.Vector, float64) []rollout.Shape{layMast, layBuilding, layWire} {
		s.Shapes = append(s.Shapes, lay(d, place(0), height)...)
		for range d.IntN([...]int{30, 50, 8}[kind]) {
			s.Shapes = append(s.Shapes, lay(d, place(townWidth/2), height*d.between(0.3, 1.5))...)
		}
	}
	s.Shapes = slices.DeleteFunc(s.Shapes, func(shape rollout.Shape) bool {
		return min(shape.LevelClearance(s.Start.Position), shape.LevelClearance(s.Goal)) < room
	})
	if d.IntN(3) == 0 { // An airfield's zone, with room to pass under it.
		above := projection.Range{Min: height + d.between(-10, 30), Max: math.Inf(1)}
		s.Zones = []rollout.Zone{{Centre: level(room+townLength/2, bearing), Radius: d.between(200, townLength/2), Exclude: true, Heights: &above}}
	}
}

func standing(top float64) projection.Range { return projection.Range{Min: math.Inf(-1), Max: top} }

// layMast is anything from a thin pole to a turbine. Like the others, it takes up a height at a place.
func layMast(d dice, at rollout.Vector, height float64) []rollout.Shape {
	return []rollout.Shape{{Points: []rollout.Vector{at}, Radius: 0.2 + 60*math.Pow(d.Float64(), 3), Heights: standing(height * d.between(1, 2.5))}}
}

// layBuilding is a block, or a U round a yard.
func layBuilding(d dice, at rollout.Vector, height float64) []rollout.Shape {
	outline := [][2]float64{{-1, 1}, {-1, -1}, {1, -1}, {1, 1}}
	if d.IntN(2) == 0 {
		outline = append(outline, [][2]float64{{0.6, 1}, {0.6, -0.5}, {-0.6, -0.5}, {-0.6, 1}}...)
	}
	building, turn, length, width := rollout.Shape{Heights: standing(height * d.between(1, 1.3))}, d.between(0, 2*math.Pi), d.between(10, 90), d.between(10, 60)
	for _, corner := range outline {
		building.Points = append(building.Points, at.Add(level(corner[0]*length, turn)).Add(level(corner[1]*width, turn+math.Pi/2)))
	}
	return []rollout.Shape{building}
}

// layWire sags between five pylons, and may be 2 cm thick.
func layWire(d dice, at rollout.Vector, height float64) (shapes []rollout.Shape) {
	turn, span, sag := d.between(0, math.Pi), d.between(150, 350), d.between(3, 15)
	var points []rollout.Vector
	for i := -3; i <= 5; i++ {
		point := at.Add(level(float64(i)*span/2, turn))
		if point.Down = -height; i%2 != 0 {
			point.Down -= sag
			shapes = append(shapes, rollout.Shape{Points: []rollout.Vector{point}, Radius: 4, Heights: standing(3 - point.Down)})
		}
		points = append(points, point)
	}
	return append(shapes, rollout.Spans("", 0.01+2*math.Pow(d.Float64(), 4), points...)...)
}
