package sim

import (
	"context"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Ground returns the terrain of any area, or nil with none. A grid in the local frame comes whole.
func (s *Scenario) Ground(ctx context.Context, area geo.Area) (terrain *rollout.Terrain, whole bool, err error) {
	if s.site == nil || s.Terrain == nil || s.site.HasLocalTerrain() {
		return s.Terrain, true, nil
	}
	return s.site.Ground().Read(ctx, area)
}

// Home returns the mission's planned home, if it has one.
func (s *Scenario) Home() guidance.Home {
	if s.site == nil {
		return guidance.Home{}
	}
	return s.site.Home()
}
