package router

import (
	"math"
	"testing"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// covered returns the share of a line, seen from above, that a track passes within a metre of on the line's own course.
func covered(track []rollout.Vector, from, to rollout.Vector) float64 {
	from, to = from.Level(), to.Level()
	metres := 0.0
	for i, end := range track[1:] {
		if track[i].Level().DistanceToSegment(from, to) < 1 && end.Level().DistanceToSegment(from, to) < 1 {
			metres += max(end.Sub(track[i]).Dot(to.Sub(from)), 0) / to.Sub(from).Norm()
		}
	}
	return metres / to.Sub(from).Norm()
}

func TestALineThatIsTooSteepIsFlownFromAbove(t *testing.T) {
	ridge := func(north, _ float64) float64 { return max(300-0.4*math.Abs(north), 0) }
	for _, wind := range []rollout.Vector{{}, {North: 3}, {East: -4}} {
		over := func(north, east float64) rollout.Vector { return at(north, east, ridge(north, east)+50) }
		world := &rollout.World{Terrain: ground(ridge), Band: projection.Range{Min: 30, Max: math.Inf(1)}, Wind: wind}
		query := ask(world, over(-1400, 0), over(-750, 0), over(600, 0), over(600, 900), over(-100, 900))
		query.Targets[1].Bends, query.Targets[3].Bends = []rollout.Vector{over(0, 0)}, []rollout.Vector{over(0, 900)}
		legs := arrives(t, query).Legs
		for _, i := range []int{1, 3} {
			from, to := query.Targets[i-1].Position, query.Targets[i].Position
			if share := covered(legs[i].Track, from, to); legs[i].Straight || share < 0.99 {
				t.Errorf("in a wind of %v, %.0f %% of line %d is flown", wind, 100*share, i)
			}
		}
	}
}

func TestATracedCornerRejoinsItsLine(t *testing.T) {
	corner, end := at(1000, 0, 100), at(1000, 2000, 100)
	leg := arrives(t, ask(&rollout.World{Fence: rollout.NewFence(box(0, 20, 980, 3000, true))}, at(0, 0, 100), corner, end)).Legs[1]
	if share := covered(append([]rollout.Vector{corner}, leg.Waypoints...), corner, end); leg.Straight || share < 0.85 {
		t.Errorf("%.0f %% of the line is flown", 100*share)
	}
}

// The slot is wide enough for the way out's circle, but not for the route's turns.
func TestALegIsRoutedAgainIfTheNextHasNoWay(t *testing.T) {
	world := &rollout.World{Fence: rollout.NewFence(box(-600, -900, 3000, 900, false), box(1000, -1000, 3100, -20, true), box(1000, 180, 3100, 1000, true))}
	query := ask(world, at(0, 0, 100), at(970, 0, 100), at(0, 500, 100))
	query.Airspeed = 20
	if arrives(t, query).Legs[0].Straight {
		t.Error("it flies into the slot")
	}
}
