// Package scatter makes random shapes and zones for property tests.
package scatter

import (
	"math"
	"math/rand/v2"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func spread(random *rand.Rand, reach float64) float64 { return reach * (2*random.Float64() - 1) }

// heights are round a middle. They may have no floor or no ceiling.
func heights(random *rand.Rand, middle, reach float64) projection.Range {
	top := middle + spread(random, reach)
	return [...]projection.Range{
		{Min: math.Inf(-1), Max: top}, {Min: top - reach*random.Float64() - 1, Max: top}, {Min: top, Max: math.Inf(1)},
	}[random.IntN(3)]
}

// Shapes returns cylinders, walls, concave prisms and wires, some of them thin or upright, within a level and a vertical reach of a centre.
func Shapes(random *rand.Rand, count int, centre rollout.Vector, level, vertical float64) *rollout.Shapes {
	near := func(centre rollout.Vector, level float64) rollout.Vector {
		return centre.Add(rollout.Vector{North: spread(random, level), East: spread(random, level), Down: spread(random, vertical)})
	}
	list := make([]rollout.Shape, count)
	for i := range list {
		at := near(centre, level)
		shape := rollout.Shape{Points: []rollout.Vector{at}, Radius: 0.05 + 30*math.Pow(random.Float64(), 3), Heights: heights(random, -centre.Down, vertical)}
		switch i % 4 {
		case 0:
			shape.Points, shape.Wire = append(shape.Points, near(at, 300*float64(random.IntN(3)))), true
		case 1:
			shape.Points, shape.Radius = make([]rollout.Vector, 3+random.IntN(8)), float64(random.IntN(2))
			for corner := range shape.Points {
				sin, cos := math.Sincos(2 * math.Pi * float64(corner) / float64(len(shape.Points)))
				shape.Points[corner] = at.Add(rollout.Vector{North: cos, East: sin}.Scale(5 + 80*random.Float64()))
			}
		case 2:
			shape.Points = append(shape.Points, near(at, 150))
		}
		list[i] = shape
	}
	shapes, err := rollout.NewShapes(list)
	if err != nil {
		panic(err)
	}
	return shapes
}

// Layers gives about half of a fence's zones heights of their own, within a reach of a middle.
func Layers(random *rand.Rand, fence *rollout.Fence, middle, reach float64) {
	for i := range fence.Zones {
		if random.IntN(2) == 0 {
			fence.Zones[i].Heights = new(heights(random, middle, reach))
		}
	}
}
