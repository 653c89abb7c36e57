package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// placeWorld reads the terrain, the fence and the mission as they are at the start.
func (s *Scenario) placeWorld(ctx context.Context) (err error) {
	settings := &s.Params.Settings
	view := site.View{Aircraft: &s.Start.Position, Fences: []*rollout.Fence{s.ownFence()}}
	if settings.Mission == "" {
		view.Targets = []rollout.Vector{s.Goal}
	}
	var first site.Update
	if s.site, first, err = onboard.OpenSite(ctx, s.Params, view); err != nil {
		return err
	}
	if origin, found := s.site.MissionOrigin(); found && settings.Origin.Unset() {
		settings.Origin, s.Airframe.Datum = origin, nil // The envelope and the air follow its altitude.
		return s.settle()
	}
	if s.site.Missing() != "" {
		name := "terrain.file"
		if settings.Fence.File != "" {
			name = "fence.file"
		} else if settings.Obstacles.File != "" {
			name = "obstacles.file"
		}
		return s.Params.ErrorAt(name, fmt.Errorf("%s is in latitude and longitude, so the scenario must say where it is; add origin: {latitude: ..., longitude: ..., altitude: ...}", name))
	}
	s.Notes, s.Terrain, s.Fence = first.Notes, s.site.Terrain(), s.site.Fence()
	s.mapped = s.site.Shapes()
	if s.site.HasLocalTerrain() {
		settings.Terrain.Grid = s.Terrain // So that each flight need not read it again.
	}
	if s.Mission, s.Route = s.site.Mission(); s.Mission != nil {
		s.Goal = s.Route.Points[len(s.Route.Points)-1]
	}
	return nil
}

// ownFence is nil unless the scenario has zones of its own.
func (s *Scenario) ownFence() *rollout.Fence {
	if len(s.Zones) == 0 {
		return nil
	}
	return rollout.NewFence(s.Zones...)
}

// Cover widens the world to all that is round a flight, since large files are held only in part. Call it before Score.
func (s *Scenario) Cover(ctx context.Context, trace Trace) error {
	const margin = 200 // m
	area := geo.Around(margin, s.Start.Position)
	for _, tick := range trace {
		area = area.Join(geo.Around(margin, tick.State.Position))
	}
	terrain, _, err := s.Ground(ctx, area)
	if err != nil {
		return err
	}
	if s.Terrain = terrain; s.site == nil {
		return nil
	}
	obstacles, geozones, err := s.site.Beyond(ctx, area)
	if s.mapped = slices.Concat(s.mapped, obstacles); len(geozones) > 0 {
		fence := *cmp.Or(s.Fence, rollout.NewFence())
		fence.Zones, s.Fence = slices.Concat(fence.Zones, geozones), &fence
	}
	return err
}

// HomeFloor returns the default floor in metres above the origin, or -Inf with none. It is no part of Fence.
func (s *Scenario) HomeFloor() float64 {
	return s.Params.Settings.Guidance.HomeFloor(s.Home(), s.Terrain, s.Fence)
}

// startHeight chooses one for a file that gives none: mid-band, or that of the first waypoint, and well above any floor.
func (s *Scenario) startHeight() float64 {
	const overFloor = 30 // m
	at, height := s.Start.Position, 0.0
	if s.Mission != nil {
		height = -s.Route.Points[0].Down
	}
	if floor := s.HomeFloor(); height < floor+overFloor/2 {
		height = floor + overFloor/2
		if s.Fence != nil {
			height = min(height, (floor+s.Fence.Heights.Max)/2)
		}
	}
	if s.Terrain == nil {
		return height
	}
	ground, band := s.Terrain.Height(at.North, at.East), s.Band()
	switch {
	case s.FollowsTerrain():
		return ground + (band.Min+band.Max)/2
	case s.Mission == nil:
		return ground + band.Min + overFloor
	}
	return max(height, ground+band.Min+overFloor)
}

func (s *Scenario) checkStart() error {
	if s.Terrain == nil {
		return nil
	}
	switch height := clearance.Height(s.Terrain, s.Start.Position); {
	case math.IsNaN(height):
		return errors.New("the start is over unknown ground: " + s.site.ExplainVoid(context.Background(), s.Start.Position))
	case height < 0 && !s.Params.Settings.Origin.Unset():
		return fmt.Errorf("the start is %.0f m under the ground, which is at down: %.0f there; down counts from origin.altitude, and a start with no down is put above the ground",
			-height, s.Start.Position.Down+height)
	}
	return nil
}

// missionTime is more than the mission should take: twice its length and the way back into the wind, its climbs and its loiters,
// and two minutes for each waypoint.
func (s *Scenario) missionTime() time.Duration {
	const climb, widest = 1.0, 500.0 // m/s; m, of a loiter that names no radius
	slowest := max(s.limits().Airspeed.Value.Min-s.Wind.Norm(), 1)
	seconds, from := 120*float64(len(s.Mission.Waypoints)), s.Start.Position
	for _, to := range append(slices.Clone(s.Route.Points), s.Home().Position) {
		seconds, from = seconds+2*to.Sub(from).Norm()/slowest+math.Abs(to.Down-from.Down)/climb, to
	}
	var cursor geo.Cursor
	for i := cursor.Advance(s.Route.Steps); i >= 0 && seconds < MaxDuration; i = cursor.Advance(s.Route.Steps) {
		if step := &s.Route.Steps[i]; step.Action == geo.LoiterTurns {
			seconds += (step.Amount + 2) * 2 * math.Pi * max(step.Radius, widest) / slowest
		} else if step.Action == geo.LoiterTime {
			seconds += max(step.Amount, 0) + 120
		}
	}
	return duration(min(seconds, MaxDuration, maxTicks/s.Params.Settings.Rate-1))
}

// FollowsTerrain reports whether a band sets the height. If not, any terrain is only a floor, and Band has no ceiling.
func (s *Scenario) FollowsTerrain() bool {
	return s.Terrain != nil && s.Params.Settings.Terrain.Follows()
}
