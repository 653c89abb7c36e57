package onboard

import (
	"fmt"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/world/geo"
)

func checkAirspeeds(s *Settings) *params.Conflict {
	if speeds := s.Guidance.Planner.Limits.Airspeed.Value; speeds.Min > speeds.Max {
		return &params.Conflict{Names: []string{"limits.airspeed.min", "limits.airspeed.max"}, Message: fmt.Sprintf(
			"limits.airspeed.min, %g, is above limits.airspeed.max, %g; lower the one or raise the other", speeds.Min, speeds.Max)}
	}
	return nil
}

func checkPoints(s *Settings) *params.Conflict { return s.Points.Check() }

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

func checkKnots(s *Settings) *params.Conflict {
	planner := &s.Guidance.Planner
	if closest := planner.Horizon() / (mppi.MaxPoints - 1); planner.KnotSpacing <= closest {
		return &params.Conflict{Names: []string{"knot_spacing", "steps", "step"}, Message: fmt.Sprintf(
			"knot_spacing is %g s, too close for a horizon of %g s; raise it above %.3g, or lower steps or step",
			planner.KnotSpacing.Seconds(), planner.Horizon().Seconds(), closest.Seconds())}
	}
	return checkMethod(s)
}

func checkPeriod(s *Settings) *params.Conflict {
	if horizon := s.Guidance.Planner.Horizon(); horizon < s.Period() {
		return &params.Conflict{Names: []string{"rate", "steps", "step"}, Message: fmt.Sprintf(
			"steps times step is %g s, so a plan would end before the next tick at a rate of %g Hz; raise one of the three", horizon.Seconds(), s.Rate)}
	}
	return nil
}
