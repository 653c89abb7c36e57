// Package navigator answers guidance's questions about routes, with as much of the ground as each needs.
package navigator

import (
	"context"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Ground returns the terrain of an area, or nil with none. Whole says that there is no more to read.
type Ground func(context.Context, geo.Area) (terrain *rollout.Terrain, whole bool, err error)

// Search reads more ground while a way round could lie beyond what it has, and then tries the tighter turns of the least airspeed.
// It leaves in the query the world and the airspeed of the route that it returns.
func Search(ctx context.Context, ground Ground, query *router.Query) (*router.Route, error) {
	const leastMargin, widening, mostReads = 3000.0, 3, 3 // the first in m
	span := geo.Around(0, query.Start)
	for _, target := range query.Targets {
		span = span.Join(geo.Around(0, target.Position))
	}
	margin := max(leastMargin, math.Hypot(span.North-span.South, span.East-span.West)/8)
	var best *router.Route
	var bestQuery router.Query
	for read, more := 0, true; more && read < mostReads; read, margin = read+1, margin*widening {
		terrain, whole, err := ground(ctx, geo.Area{South: span.South - margin, West: span.West - margin, North: span.North + margin, East: span.East + margin})
		if err != nil {
			return nil, err
		}
		world, trial := *query.World, *query
		world.Terrain, trial.World = terrain, &world
		for _, trial.Airspeed = range slices.Compact([]float64{query.Airspeed, query.Limits.Airspeed.Value.Min}) {
			route, err := router.Find(ctx, trial)
			if err != nil {
				return nil, err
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
