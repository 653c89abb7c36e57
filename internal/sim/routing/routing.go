// Package routing routes a scenario on the desk, and writes the route for ground stations and maps.
package routing

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Find routes a scenario's goal, or each leg of its mission. To find no route is a result, and no error.
func Find(ctx context.Context, scenario *sim.Scenario) (*Result, error) {
	query, items := newQuery(scenario)
	route, err := search(ctx, scenario, &query)
	if err != nil {
		return nil, err
	}
	return newResult(scenario, &query, items, route), nil
}

// newQuery also returns each target's item number, or nil for a goal.
func newQuery(s *sim.Scenario) (query router.Query, items []int) {
	config, world := &s.Params.Settings.Guidance, s.World()
	world.Wind = s.Wind
	lowest := math.Inf(-1)
	if floor := s.HomeFloor(); !math.IsInf(floor, -1) {
		world.Fence, lowest = guidance.Floored(world.Fence, floor), floor+config.FloorMargin()
	}
	velocity := s.Start.AirVelocity().Add(s.Wind)
	query = router.Query{
		Start: s.Start.Position, Course: math.Atan2(velocity.East, velocity.North), World: &world,
		Limits: wayout.Limits(config.Planner.Limits), Model: config.Planner.Model, Policy: config.Policy(s.Wind, s.Gust), Airspeed: config.CruiseSpeed(),
		Unaided: true,
	}
	var bends []rollout.Vector
	points, numbers := givenPoints(s), s.Route.Numbers
	for i, point := range points {
		if point.Down = min(point.Down, -lowest); i+1 < len(points) && numbers[i+1] == numbers[i] {
			bends = append(bends, point)
			continue
		}
		if query.Targets, bends = append(query.Targets, router.Target{Position: point, Bends: bends}), nil; s.Mission != nil {
			items = append(items, numbers[i])
		}
	}
	return query, items
}

func givenPoints(s *sim.Scenario) []rollout.Vector {
	if s.Mission == nil {
		return []rollout.Vector{s.Goal}
	}
	return s.Route.Points
}

// search reads more ground while a way round could lie beyond what it has, and then tries the tighter turns of the least airspeed.
func search(ctx context.Context, s *sim.Scenario, query *router.Query) (*router.Route, error) {
	const leastMargin, widening, mostReads = 3000.0, 3, 3 // the first in m
	span := geo.Around(0, append(slices.Clone(givenPoints(s)), s.Start.Position)...)
	margin := max(leastMargin, math.Hypot(span.North-span.South, span.East-span.West)/8)
	var best *router.Route
	var bestQuery router.Query
	for read, more := 0, true; more && read < mostReads; read, margin = read+1, margin*widening {
		terrain, whole, err := s.Ground(ctx, geo.Area{South: span.South - margin, West: span.West - margin, North: span.North + margin, East: span.East + margin})
		if err != nil {
			return nil, err
		}
		world, trial := *query.World, *query
		world.Terrain, trial.World = terrain, &world
		for _, trial.Airspeed = range slices.Compact([]float64{query.Airspeed, query.Limits.Airspeed.Value.Min}) {
			route, err := router.Find(ctx, trial)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", s.Name, err)
			}
			if best == nil || better(route, best) {
				best, bestQuery = route, trial
			}
			if route.Blocked == nil {
				*query = trial
				return route, nil
			}
			// More ground helps only a search that has run out of it.
			blocked := route.Blocked
			if more = !whole && blocked.Part == router.OnTheWay && (blocked.CutOff || !blocked.GaveUp) && goesOn(terrain); more && blocked.CutOff {
				break // Tighter turns will not.
			}
		}
	}
	*query = bestQuery
	return best, nil
}

// better compares a route with one that is blocked. A gain under the turn radius is not worth flying slower for.
func better(route, than *router.Route) bool {
	a, b := route.Blocked, than.Blocked
	return a == nil || a.Target > b.Target || a.Target == b.Target && a.Short < b.Short-than.Radius
}

// goesOn reports known ground at a grid's edge.
func goesOn(grid *rollout.Terrain) bool {
	for i, height := range grid.Heights {
		row, column := i/grid.Columns, i%grid.Columns
		if (row == 0 || column == 0 || row == grid.Rows-1 || column == grid.Columns-1) && !math.IsNaN(float64(height)) {
			return true
		}
	}
	return false
}
