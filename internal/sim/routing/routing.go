// Package routing routes a scenario on the desk, and writes the route for ground stations and maps.
package routing

import (
	"context"
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/onboard/navigator"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Find routes a scenario's goal, or each leg of its mission. To find no route is a result, and no error.
func Find(ctx context.Context, scenario *sim.Scenario) (*Result, error) {
	query, items := newQuery(scenario)
	route, err := navigator.Search(ctx, scenario.Ground, &query)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", scenario.Name, err)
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
	query = config.RouteQuery(&world, s.Gust)
	query.Start, query.Course, query.Unaided = s.Start.Position, math.Atan2(velocity.East, velocity.North), true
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
