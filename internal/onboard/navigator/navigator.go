package navigator

import (
	"cmp"
	"context"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Navigator keeps the ground that it last read. The zero value is ready, and it is not safe for concurrent use.
type Navigator struct {
	origin geo.Origin
	area   geo.Area
	grid   *rollout.Terrain
}

// Answer returns a guidance.Route or a guidance.WayHome. It means nothing if the context has ended.
func (n *Navigator) Answer(ctx context.Context, question *guidance.Question, source site.Ground) guidance.Input {
	ground := n.ground(source, question.Query.World.Terrain)
	if question.Purpose == guidance.Homeward {
		return wayHome(ctx, question, ground)
	}
	return find(ctx, question, question.Query, ground)
}

// ground falls back on what guidance holds, where there is no file or it cannot be read.
func (n *Navigator) ground(source site.Ground, held *rollout.Terrain) Ground {
	return func(ctx context.Context, area geo.Area) (*rollout.Terrain, bool, error) {
		const slack = 1000 // m, for the next question
		size := func(a geo.Area) float64 { return (a.North - a.South + 2*slack) * (a.East - a.West + 2*slack) }
		// A much larger area is read more coarsely.
		if n.grid != nil && n.origin == source.Origin && n.area.Holds(area) && size(n.area) < 4*size(area) {
			return n.grid, false, nil
		}
		area = geo.Area{South: area.South - slack, West: area.West - slack, North: area.North + slack, East: area.East + slack}
		grid, whole, err := source.Read(ctx, area)
		if err != nil || grid == nil || whole || held == nil {
			return held, true, ctx.Err()
		}
		n.origin, n.area, n.grid = source.Origin, area, grid
		return grid, false, nil
	}
}

// wayHome tries the nearest place first, and no place that cannot be sooner than the best.
func wayHome(ctx context.Context, question *guidance.Question, ground Ground) guidance.WayHome {
	type place struct {
		query   router.Query
		number  int
		soonest float64 // s
	}
	var places []place
	for i := range question.Query.Targets {
		query := question.Query
		query.Targets = query.Targets[i : i+1]
		way := query.Targets[0].Position.Sub(query.Start).Level()
		places = append(places, place{query, i, way.Norm() / groundSpeed(&query, way)})
	}
	slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(a.soonest, b.soonest) })
	var best guidance.WayHome
	for i, place := range places {
		if i > 0 && best.Route.Blocked == "" && best.Route.Time <= place.soonest {
			break
		}
		if route := find(ctx, question, place.query, ground); i == 0 || sooner(&route, &best.Route) {
			best = guidance.WayHome{Route: route, Rally: place.number}
		}
	}
	if question.Autopilot != nil {
		best.Warning = warn(ctx, question.Query, question.Autopilot, ground)
	}
	return best
}

func sooner(route, than *guidance.Route) bool {
	switch {
	case route.Unknown != than.Unknown:
		return than.Unknown
	case route.Blocked != "" || than.Blocked != "":
		return route.Blocked == "" || than.Blocked != "" && route.Short < than.Short
	}
	return route.Time < than.Time
}
