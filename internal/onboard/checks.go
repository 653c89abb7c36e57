package onboard

import (
	"fmt"
	"slices"

	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func siteRows() []row {
	height := func(name, help string, field func(*Settings) any) row {
		return row{Name: name, Unit: "m", Min: -site.NoLimit, Max: site.NoLimit, Field: field, Help: help}
	}
	return []row{
		{Name: "origin.latitude", Unit: "degrees", Field: func(s *Settings) any { return &s.Origin.Latitude },
			Help: "Where the local frame is on Earth, until the bridge says. With the longitude also 0, there is none."},
		{Name: "origin.longitude", Unit: "degrees", Field: func(s *Settings) any { return &s.Origin.Longitude },
			Help: "East is positive."},
		{Name: "origin.altitude", Unit: "m", Min: -geo.MaxAltitude, Max: geo.MaxAltitude, Field: func(s *Settings) any { return &s.Origin.Altitude },
			Help: "Above mean sea level."},
		{Name: "terrain.file", Path: true, Field: func(s *Settings) any { return &s.Terrain.File },
			Help: "An elevation file that GDAL reads, or an ESRI ASCII grid in the local frame. With none there is no ground."},
		{Name: "terrain.floor", Unit: "m", Max: 10_000, Field: func(s *Settings) any { return &s.Terrain.Floor },
			Help: "The least height above the ground when there is no band. The goal or the mission sets the height."},
		{Name: "terrain.band", Unit: "m", Max: 10_000, Field: func(s *Settings) any { return &s.Terrain.Band },
			Help: "Follow the ground between these two heights, whatever those of the goal or the mission. Zeros for no band."},
		{Name: "fence.file", Path: true, Field: func(s *Settings) any { return &s.Fence.File },
			Help: "A QGroundControl plan, or a Mission Planner fence or polygon file."},
		height("fence.floor", "The least height above the origin. The default means none.", func(s *Settings) any { return &s.Fence.Floor }),
		height("fence.ceiling", "The greatest height above the origin. The default means none.", func(s *Settings) any { return &s.Fence.Ceiling }),
		{Name: "fence.union", Field: func(s *Settings) any { return &s.Fence.Union },
			Help: "Stay inside any one inclusion zone, rather than inside all of them."},
		height("floor_above_home", "The least height above home, where there is neither terrain nor a fence floor. -100000 turns it off.",
			func(s *Settings) any { return &s.Guidance.FloorAboveHome }),
		{Name: "mission", Path: true, Field: func(s *Settings) any { return &s.Mission },
			Help: "A QGroundControl plan or a Mission Planner waypoint file to fly. A fence in it applies too."},
	}
}

func checkOrigin(s *Settings) *params.Conflict {
	names := []string{"origin.latitude", "origin.longitude"}
	if err := (geo.Origin{Position: s.Origin}).Validate(); err != nil {
		return &params.Conflict{Names: names, Message: "the origin: " + err.Error()}
	}
	return nil
}

func checkFence(s *Settings) *params.Conflict {
	if margin := s.Guidance.Planner.Margins.Ground.Base; s.Fence.Ceiling-s.Fence.Floor <= 2*margin {
		return &params.Conflict{Names: []string{"fence.floor", "fence.ceiling"}, Message: fmt.Sprintf(
			"fence.floor is %g and fence.ceiling %g; they are heights, up from the origin, and the ceiling must be more than %g m above the floor",
			s.Fence.Floor, s.Fence.Ceiling, 2*margin)}
	}
	return nil
}

func checkBand(s *Settings) *params.Conflict {
	band, margin := s.Terrain.Range(), s.Guidance.Planner.Margins.Ground.Base
	switch {
	case band.Min >= band.Max:
		return &params.Conflict{Names: []string{"terrain.band"}, Message: fmt.Sprintf(
			"terrain.band is [%g, %g]; write the floor first, then a higher ceiling", band.Min, band.Max)}
	case band.Max-band.Min < 2*margin:
		return &params.Conflict{Names: []string{"terrain.band", "margins.ground.base"}, Message: fmt.Sprintf(
			"terrain.band, [%g, %g], has no room for margins.ground.base, %g m, on each side; widen the band or lower the margin", band.Min, band.Max, margin)}
	}
	return nil
}

func marginRows() []row {
	margins := func(s *Settings) *rollout.Margins { return &s.Guidance.Planner.Margins }
	growing := func(name, help string, margin func(*Settings) *rollout.Margin) []row {
		return []row{
			{Name: name + ".base", Unit: "m", Max: 1000, Field: func(s *Settings) any { return &margin(s).Base }, Help: help},
			{Name: name + ".growth", Unit: "m/s", Max: 100, Field: func(s *Settings) any { return &margin(s).Growth },
				Help: "Added to that for each second of look-ahead, to allow for the model's error."},
			{Name: name + ".extra", Unit: "m", Max: 1000, Field: func(s *Settings) any { return &margin(s).Extra },
				Help: "The most that growth adds."},
		}
	}
	return slices.Concat(
		[]row{{Name: "margins.aircraft_radius", Unit: "m", Max: 1000, Field: func(s *Settings) any { return &margins(s).AircraftRadius },
			Help: "A plan that passes nearer than this to an obstacle counts as a collision."}},
		growing("margins.obstacle", "Kept from obstacles, beyond the aircraft's radius.", func(s *Settings) *rollout.Margin { return &margins(s).Obstacle }),
		[]row{{Name: "margins.gust", Max: 2, Field: func(s *Settings) any { return &margins(s).Gust },
			Help: "The share of the wind speed that is added to `margins.obstacle.growth`; `.extra` grows in proportion."}},
		growing("margins.ground", "Kept inside the terrain band.", func(s *Settings) *rollout.Margin { return &margins(s).Ground }),
	)
}
