package guidance_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func sensed(row int, boxes ...guidance.Box) guidance.Sensed {
	return guidance.Sensed{Tiles: []guidance.Tile{{Row: row, Boxes: boxes}}}
}

func TestSensedTilesHoldBesideTheMaps(t *testing.T) {
	s := newScript(t)
	box := guidance.Box{South: 3000, North: 3008, East: 8, Top: 50}
	expect := func(want int) {
		t.Helper()
		shapes, near := s.fly(tick).Picture.World().Shapes, 0
		if shapes.Near(rollout.Vector{North: 3000}, 100, func(*rollout.Shape) { near++ }); near != want || len(shapes.All()) != want {
			t.Errorf("%d shapes are near, of %d; want %d", near, len(shapes.All()), want)
		}
	}
	s.tell(sensed(1, box, box))
	s.tell(guidance.Shapes{List: []rollout.Shape{{Points: []rollout.Vector{{North: 3000}}, Radius: 1, Heights: projection.Range{Max: 9}}}})
	s.tell(sensed(2, box))
	expect(4)
	s.tell(sensed(1, box))
	expect(3)
	testenv.WantError(t, s.Take(s.now, sensed(1, guidance.Box{Top: math.NaN()})), "points: the floor")
	testenv.WantError(t, s.Take(s.now, sensed(1, make([]guidance.Box, guidance.MaxBoxes)...)), "2001 boxes")
	s.tell(guidance.Shapes{})
	expect(2)
	s.tell(sensed(1))
	s.tell(sensed(2))
	expect(0)
}

func TestTheOperatorHearsWhenTheLayerFallsShort(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Sensed{Cut: 200})
	s.expect(s.fly(tick), guidance.Circling, true, "raise points.cell")
	s.expect(s.fly(4*time.Second), guidance.Circling, true, "no point clouds are being read")
	if s.tell(guidance.Sensed{Cut: 2000}); strings.Contains(s.fly(tick).Status.Reason, "point") {
		t.Error("the warning stays")
	}
}

func TestOnlyWhatIsSensedInTheWayStartsASearch(t *testing.T) {
	r := newRouted(t, time.Second)
	r.tell(guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Radius: 20_000})})
	r.tell(guidance.Goal{Position: rollout.Vector{North: 4000, Down: -100}})
	wall := guidance.Box{South: 2500, North: 2508, West: -600, East: 600, Top: 900}
	r.wait(3 * time.Second)
	before := r.searches
	for row := range 60 {
		north := 1000 + 30*float64(row)
		r.tell(sensed(row, guidance.Box{South: north, North: north + 30, West: -99, East: 99}, guidance.Box{South: north, North: north + 8, West: 90, East: 98, Top: 200}))
		r.wait(tick)
	}
	if r.searches != before {
		t.Errorf("the ground and what stands aside started %d searches", r.searches-before)
	}
	r.tell(sensed(-1, wall))
	for range 40 { // It is sent again, as its tile changes in other ways.
		r.wait(tick)
		r.tell(sensed(-1, wall))
	}
	var widest float64
	for _, corner := range r.output.Picture.Route(nil) {
		widest = max(widest, math.Abs(corner.East))
	}
	if r.searches != before+1 || widest < wall.East {
		t.Errorf("a wall started %d searches, and the route goes %.0f m aside", r.searches-before, widest)
	}
}

func TestASteadyTickAmongSensedBoxesAllocatesNoMore(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Goal{Position: rollout.Vector{North: 4000, Down: -100}})
	allocations := func() float64 {
		s.fly(2 * time.Second)
		return testing.AllocsPerRun(5, func() { s.Tick(s.now) })
	}
	without := allocations()
	s.tell(sensed(0, guidance.Box{North: 2000, West: -500, East: 500, Top: 2}))
	if with := allocations(); with > without {
		t.Errorf("%g allocations, and %g with no layer", with, without)
	}
}
