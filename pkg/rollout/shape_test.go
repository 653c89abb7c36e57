package rollout_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/world/scatter"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestClearanceFromEachKindOfShape(t *testing.T) {
	type at = rollout.Vector
	upTo50 := projection.Range{Min: math.Inf(-1), Max: 50}
	mast := rollout.Shape{Points: []at{{North: 10, Down: 999}}, Radius: 2, Heights: upTo50}
	wall := rollout.Shape{Points: []at{{}, {North: 100, East: 100}}, Radius: 1, Heights: projection.Range{Min: 20, Max: 50}}
	yard := rollout.Shape{Points: []at{{}, {North: 30}, {North: 30, East: 10}, {North: 10, East: 10}, {North: 10, East: 30}, {East: 30}}, Heights: upTo50}
	wire := rollout.Spans("", 0.5, at{Down: -10}, at{North: 40, Down: -40})[0]
	for _, c := range []struct {
		shape rollout.Shape
		at    at
		want  float64
	}{
		{mast, at{Down: 1000}, 8}, {mast, at{North: 10, Down: -57}, 7}, {mast, at{North: 15, Down: -54}, 5}, {mast, at{North: 10, Down: -49}, -1},
		{wall, at{North: -3, East: -4, Down: -30}, 4}, {wall, at{North: 50, East: 50, Down: -12}, 8},
		{yard, at{North: 14, East: 20}, 4}, {yard, at{North: 3, East: 20}, -3}, {yard, at{North: 5, East: 5, Down: -60}, 10},
		{wire, at{North: 23, Down: -21}, 4.5}, {wire, at{North: -3, East: 4, Down: -10}, 4.5}, {wire, at{North: 20, Down: -25}, -0.5},
	} {
		if got := c.shape.Clearance(c.at); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%v is %g m from %+v, not %g", c.at, got, c.shape, c.want)
		}
	}
}

func TestTheIndexMissesNothingThatIsNear(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, count := range []int{0, 1, 8, 9, 65, 2000} {
		shapes := scatter.Shapes(random, count, rollout.Vector{North: 1e5}, 5000, 50)
		for range 20 {
			at, within := rollout.Vector{North: 1e5 + 4000*random.NormFloat64(), East: 4000 * random.NormFloat64()}, 1000*random.Float64()
			visits := map[*rollout.Shape]int{}
			shapes.Near(at, within, func(shape *rollout.Shape) { visits[shape]++ })
			for i := range shapes.All() {
				shape := &shapes.All()[i]
				if clearance := shape.LevelClearance(at); visits[shape] > 1 || visits[shape] == 0 && clearance <= within || visits[shape] > 0 && clearance > within+700 {
					t.Fatalf("of %d, a shape %g m off was visited %d times within %g m", count, clearance, visits[shape], within)
				}
			}
		}
	}
}

func TestShapesThatFillNoSpaceAreRefused(t *testing.T) {
	one, tall := []rollout.Vector{{}}, projection.Range{Max: 10}
	for want, shape := range map[string]rollout.Shape{
		"0 points": {Radius: 1, Heights: tall}, "1 points": {Points: one, Radius: 1, Wire: true}, "radius is 0": {Points: one, Heights: tall},
		"under the ceiling": {Points: one, Radius: 1}, "not finite": {Points: []rollout.Vector{{East: math.NaN()}}, Radius: 1, Heights: tall},
	} {
		if _, err := rollout.NewShapes([]rollout.Shape{shape}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, not %q", shape, err, want)
		}
	}
}

func TestAZoneEndsAtItsOwnFloorAndCeiling(t *testing.T) {
	fence := rollout.NewFence(rollout.Zone{Radius: 1000, Heights: &projection.Range{Min: math.Inf(-1), Max: 400}},
		rollout.Zone{Radius: 300, Exclude: true, Heights: &projection.Range{Min: 150, Max: 200}})
	for at, want := range map[rollout.Vector]float64{{Down: -100}: 50, {Down: -160}: -10, {Down: -230}: 30, {North: 320, Down: -170}: 20, {North: 600, Down: -410}: -10} {
		if got := fence.Clearance(at); got != want {
			t.Errorf("%v is %g m inside, not %g", at, got, want)
		}
	}
}
