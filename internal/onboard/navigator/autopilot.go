package navigator

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// warn says what the autopilot's own return would meet. It climbs as steeply as the aircraft can, and sinks evenly.
func warn(ctx context.Context, query router.Query, own *guidance.AutopilotReturn, ground Ground) string {
	const aside = 500 // m
	world, way := *query.World, own.To.Sub(query.Start)
	if world.Terrain != nil {
		terrain, _, _ := ground(ctx, geo.Around(aside, query.Start, own.To)) // It fails only with the context.
		world.Terrain = cmp.Or(terrain, world.Terrain)
	}
	track := line{Query: &query, points: []rollout.Vector{query.Start, own.To}}
	if climb, _ := gradients(&query, way); way.Down < 0 && way.Level().Norm() > 0 {
		share := min(-way.Down/climb/way.Level().Norm(), 1)
		top := query.Start.Add(way.Level().Scale(share)).Sub(rollout.Vector{Down: share * way.Level().Norm() * climb})
		track.points = []rollout.Vector{query.Start, top, {North: own.To.North, East: own.To.East, Down: top.Down}}
	}
	place := "home"
	if own.Rally > 0 {
		place = fmt.Sprintf("rally point %d", own.Rally)
	}
	// The worst is told: the ground itself before its floor.
	for i, world := range []rollout.World{{Terrain: world.Terrain}, world} {
		limit, at := track.meets(&world)
		bare := i == 0
		if limit == clearance.None || limit == clearance.UnknownGround && bare {
			continue
		}
		what := "cross " + limit.String()
		if limit == clearance.Obstacle {
			what = "hit an obstacle"
		} else if bare {
			what = "hit the ground"
		}
		return fmt.Sprintf("the autopilot's own return to %s would %s, %.0f m from here", place, what, math.Round(at.Sub(query.Start).Level().Norm()/50)*50)
	}
	return ""
}
