package drawing_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/drawing"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func layer(scene drawing.Scene, name string) []drawing.Shape {
	return slices.DeleteFunc(scene.Shapes(), func(shape drawing.Shape) bool { return shape.Layer != name })
}

func TestTheGroundIsDrawnWhereItIsAndUnderTheAircraft(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		grid := &rollout.Terrain{
			North: -70, East: 40, Spacing: float64(rapid.IntRange(1, 200).Draw(t, "spacing")),
			Rows: rapid.IntRange(2, 150).Draw(t, "rows"), Columns: rapid.IntRange(2, 150).Draw(t, "columns"),
		}
		for i := range grid.Rows * grid.Columns {
			grid.Heights = append(grid.Heights, float32(i))
		}
		share := func(posts int) float64 {
			return rapid.Float64Range(0, 1).Draw(t, "share") * float64(posts-1) * grid.Spacing
		}
		aircraft := rollout.Vector{North: grid.North + share(grid.Rows), East: grid.East + share(grid.Columns)}
		shape := drawing.Scene{Terrain: grid, Aircraft: aircraft}.TerrainShape()
		if count := len(shape.Points); count == 0 || count > 6*48*48 || len(shape.Colours) != count {
			t.Fatalf("%d points and %d colours", count, len(shape.Colours))
		}
		for _, point := range shape.Points {
			if !(math.Abs(grid.Height(point.North, point.East)+point.Down) < 1e-6) {
				t.Fatalf("%+v is not on the ground", point)
			}
		}
		first, last := shape.Points[0], shape.Points[len(shape.Points)-2]
		if aircraft.North < first.North || aircraft.North > last.North || aircraft.East < first.East || aircraft.East > last.East {
			t.Fatalf("the ground from %+v to %+v is not under %+v", first, last, aircraft)
		}
	})
}

func TestUnknownGroundIsAHole(t *testing.T) {
	grid := &rollout.Terrain{Spacing: 10, Rows: 2, Columns: 2, Heights: []float32{1, float32(math.NaN()), 3, 4}}
	if points := (drawing.Scene{Terrain: grid}).TerrainShape().Points; len(points) != 3 {
		t.Errorf("got %+v, want the one triangle of known ground", points)
	}
}

func TestOnlyTheNearestObstaclesAreDrawn(t *testing.T) {
	var scene drawing.Scene
	for i := range 1000 {
		scene.Obstacles = append(scene.Obstacles, guidance.Obstacle{Obstacle: rollout.Obstacle{Position: rollout.Vector{North: float64(1000 - i)}, Radius: 1}})
	}
	if shapes := scene.Shapes(); len(shapes) != drawing.MaxObstacles || shapes[len(shapes)-1].Points[0].North != drawing.MaxObstacles {
		t.Errorf("%d shapes, of which the last is %+v", len(shapes), shapes[len(shapes)-1])
	}
}

func TestTheCheapestSampleIsTheBrightest(t *testing.T) {
	var scene drawing.Scene
	for _, cost := range []float64{5, 1e9, 1} {
		scene.Samples = append(scene.Samples, guidance.SampleTrack{Cost: cost, Track: []rollout.State{{Position: rollout.Vector{North: cost}}}})
	}
	shapes := layer(scene, "samples")
	if shapes[0].Points[0].North != 1 || shapes[2].Points[0].North != 1e9 || shapes[0].Colour.G <= shapes[1].Colour.G || shapes[1].Colour.G <= shapes[2].Colour.G {
		t.Errorf("got %+v", shapes)
	}
}

func TestAFenceWithAnOpenEndIsStillFinite(t *testing.T) {
	for _, fence := range []*rollout.Fence{rollout.NewFence(), rollout.NewFence(rollout.Zone{Radius: 500})} {
		fence.Heights.Max = 120
		shapes := layer(drawing.Scene{Fence: fence, Aircraft: rollout.Vector{Down: -100}}, "fence")
		if len(shapes) != 1 || slices.ContainsFunc(shapes[0].Points, func(p rollout.Vector) bool { return !p.Finite() || p.Down < -120 }) ||
			!slices.ContainsFunc(shapes[0].Points, func(p rollout.Vector) bool { return p.Down == -120 }) {
			t.Errorf("%+v is drawn as %+v", fence, shapes)
		}
	}
}
