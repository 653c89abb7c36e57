package params

import (
	"fmt"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

func terrainRows() []row {
	return []row{
		{Name: "terrain.file", Path: true, Field: func(s *Settings) any { return &s.Terrain.File },
			Help: "An ESRI ASCII grid in the local frame: x east, y north, metres. With none there is no ground."},
		{Name: "terrain.band", Unit: "m", Max: 10_000, Field: func(s *Settings) any { return &s.Terrain.Band },
			Help: "The lowest and highest height to keep above the ground. The goal's own height is then not used."},
	}
}

func checkBand(s *Settings) *Conflict {
	band, margin := s.Terrain.Range(), s.Pilot.Planner.Margins.Ground.Base
	switch {
	case band.Min >= band.Max:
		return &Conflict{[]string{"terrain.band"}, fmt.Sprintf(
			"terrain.band is [%g, %g]; write the floor first, then a higher ceiling", band.Min, band.Max)}
	case band.Max-band.Min < 2*margin:
		return &Conflict{[]string{"terrain.band", "margins.ground.base"}, fmt.Sprintf(
			"terrain.band, [%g, %g], has no room for margins.ground.base, %g m, on each side; widen the band or lower the margin", band.Min, band.Max, margin)}
	}
	return nil
}

func marginRows() []row {
	margins := func(s *Settings) *rollout.Margins { return &s.Pilot.Planner.Margins }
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
		growing("margins.ground", "Kept inside the terrain band.", func(s *Settings) *rollout.Margin { return &margins(s).Ground }),
	)
}
