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
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// autopilotStray is how far an autopilot that flies waypoints by itself is allowed to be off their legs.
var autopilotStray = clearance.Margin{Beside: 10, Vertical: 8, Level: 10}

// Find routes a scenario's goal, or each leg of its mission. To find no route is a result, and no error.
func Find(ctx context.Context, scenario *sim.Scenario) (*Result, error) {
	return find(ctx, scenario, clearance.Margin{})
}

// FindForAutopilot is Find with room for an autopilot's errors, unless that room is what blocks the way.
func FindForAutopilot(ctx context.Context, scenario *sim.Scenario) (*Result, error) {
	room := fmt.Sprintf("%g m more to the side and %g m more in height", autopilotStray.Beside, autopilotStray.Vertical)
	result, err := find(ctx, scenario, autopilotStray)
	if err != nil {
		return nil, err
	}
	result.note("for the autopilot, the route keeps %s", room)
	if !result.Found {
		plain, err := Find(ctx, scenario)
		if err != nil {
			return nil, err
		}
		if plain.Found || len(plain.Legs) > len(result.Legs) {
			result = plain
			result.note("no route keeps the %s that an autopilot needs by itself; let pimppi fly this one", room)
		}
	}
	if _, omitted := exportedFence(result.fence, result.origin); omitted > 0 {
		result.note("a plan's fence leaves out %d zones, which an autopilot would read as a tighter fence", omitted)
	}
	return result, nil
}

func find(ctx context.Context, scenario *sim.Scenario, stray clearance.Margin) (*Result, error) {
	query, items := newQuery(scenario)
	query.Stray = stray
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
