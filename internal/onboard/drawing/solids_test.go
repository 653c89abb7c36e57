package drawing_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pimppi/pimppi/internal/onboard/drawing"
	"github.com/pimppi/pimppi/internal/world/scatter"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestEachShapeIsDrawnOnItsSurface(t *testing.T) {
	for _, shape := range scatter.Shapes(rand.New(rand.NewPCG(1, 1)), 40, rollout.Vector{Down: -100}, 500, 50).All() {
		solids, _ := rollout.NewShapes([]rollout.Shape{shape})
		markers := drawing.Scene{Solids: solids}.Shapes()
		if len(markers) != 1 || len(markers[0].Points) < 2 {
			t.Fatalf("%+v is drawn as %+v", shape, markers)
		}
		inset := 0.0 // A wire is drawn along its middle, and a prism without its radius.
		if shape.Wire || len(shape.Points) > 2 {
			inset = shape.Radius
		}
		for _, point := range markers[0].Points {
			if !(math.Abs(shape.LevelClearance(point)+inset) < 1e-6 && shape.Clearance(point) < 1e-6) {
				t.Fatalf("%v is not on %+v", point, shape)
			}
		}
	}
}

func TestAZoneIsDrawnBetweenItsOwnHeights(t *testing.T) {
	fence := rollout.NewFence(rollout.Zone{Radius: 50, Exclude: true, Heights: &projection.Range{Min: 60, Max: math.Inf(1)}})
	fence.Heights.Max = 120
	for _, point := range layer(drawing.Scene{Fence: fence}, "fence")[0].Points {
		if point.Down != -60 && point.Down != -120 {
			t.Fatalf("it is drawn at %v", point)
		}
	}
}
