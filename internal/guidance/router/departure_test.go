package router

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// leaves wants a route to the target that crosses no limit, and that is back in its margins after a short way.
func leaves(t *testing.T, query Query) *Route {
	t.Helper()
	route, err := Find(t.Context(), query)
	if err != nil || route.Blocked != nil {
		t.Fatalf("from %+v on course %.2f: %v, %v", query.Start, query.Course, err, route.Blocked)
	}
	in, track, flown := inspector{t, &query}, route.Legs[0].Track, 0.0
	in.Airspeed, in.Policy.AircraftRadius = 0, 0
	in.turns(append([]rollout.Vector{query.Start.Sub(along(query.Course))}, track...))
	for i, to := range track[1:] {
		way := to.Sub(track[i])
		for done := 0.0; done < way.Norm(); done++ {
			share := 0.0
			if flown+done > 600 {
				share = 0.9
			}
			if limit := in.breach(track[i].Add(way.Scale(done/way.Norm())), share); limit != "" {
				t.Fatalf("after %.0f m it is too near %s", flown+done, limit)
			}
		}
		flown += way.Norm()
	}
	return route
}

func TestACrampedStartIsLeft(t *testing.T) {
	wall := &rollout.World{Fence: rollout.NewFence(box(0, -500, 100, 500, true))}
	floored := &rollout.World{Fence: rollout.NewFence()}
	floored.Fence.Heights = projection.Range{Min: 99.8, Max: 200}
	cliff := &rollout.World{Band: projection.Range{Min: 50, Max: 120}, Terrain: ground(func(north, _ float64) float64 { return -min(max(0.5*(north+20), 0), 60) })}
	for name, c := range map[string]struct {
		world         *rollout.World
		north, course float64
	}{
		"beside a wall":       {wall, -3, math.Pi / 2},
		"turning from a wall": {wall, -25, 1},
		"facing a wall":       {wall, -68, 0},
		"on the floor":        {floored, 0, 0},
		"over a drop":         {cliff, 0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			query := ask(c.world, at(c.north, 0, 100), at(1000, 0, 100))
			query.Course, query.Airspeed = c.course, 16
			if !leaves(t, query).Cramped {
				t.Error("it is not called cramped")
			}
			query.Unaided = true
			if route := inspect(t, query); route.Blocked == nil || route.Cramped {
				t.Error("an autopilot is sent that way")
			}
		})
	}
}

// Wherever the aircraft's tightest circle fits with no margin, it may be in flight.
func TestAnyStartOnAClearCircleIsLeft(t *testing.T) {
	for seed := range 5 * *seeds {
		random := rand.New(rand.NewPCG(seed, 4))
		query := [...]func(*rand.Rand) Query{cup, maze}[seed%2](random)
		query.Airspeed = 14
		in := inspector{t, &query}
		radius := 1.05 * query.Model.TurnRadius(query.Limits.Airspeed.Value.Min+query.World.Wind.Norm(), query.Limits.Roll.Value.Max)
		for {
			query.Start, query.Course = at(1000*random.Float64(), 1000*random.Float64()-500, 100), 2*math.Pi*random.Float64()
			centre := query.Start.Add(along(query.Course + math.Pi/2).Scale(radius))
			if in.breach(query.Start, 1.5) != "" && in.ringFits(centre, radius, 0.1) {
				break
			}
		}
		leaves(t, query)
	}
}
