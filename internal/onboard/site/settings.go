package site

import (
	"math"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// NoLimit means that a fence has no ceiling or, negated, no floor. Parameters cannot be infinite.
const NoLimit = 100_000

// Settings name the user's files.
type Settings struct {
	// Origin counts until the autopilot gives its own. Latitude and longitude of 0 mean none.
	Origin    geo.Position
	Terrain   TerrainSettings
	Fence     FenceSettings
	Obstacles ObstacleSettings
	Mission   string
	Plan      *geo.Plan // not a parameter: a mission that was made in memory, in place of the file that Mission names
}

// TerrainSettings name the ground, and the heights to keep above it.
type TerrainSettings struct {
	File  string
	Band  [2]float64       // to follow the ground in; zeros for none
	Floor float64          // the least height where there is no band
	Grid  *rollout.Terrain // not a parameter: ground that was made in memory, in place of File
}

// FenceSettings name a fence. Its heights are above the origin.
type FenceSettings struct {
	File           string
	Floor, Ceiling float64
	Union          bool
	Authorised     string // identifiers of geozones, with commas between
}

// ObstacleSettings name a map of obstacles.
type ObstacleSettings struct {
	File          string
	DefaultHeight float64 // above the ground, m
}

// DefaultSettings name no file.
func DefaultSettings() Settings {
	return Settings{Terrain: TerrainSettings{Floor: 30}, Fence: FenceSettings{Floor: -NoLimit, Ceiling: NoLimit}, Obstacles: ObstacleSettings{DefaultHeight: 150}}
}

// Rows are the parameters that fill the settings. The mission's is the last.
func Rows() []params.Row[Settings] {
	type row = params.Row[Settings]
	height := func(name, help string, field func(*Settings) any) row {
		return row{Name: name, Unit: "m", Min: -NoLimit, Max: NoLimit, Field: field, Help: help}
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
			Help: "A QGroundControl plan, a Mission Planner fence or polygon file, polygons in KML or GeoJSON, or ED-318 or ED-269 geozones."},
		height("fence.floor", "The least height above the origin. The default means none.", func(s *Settings) any { return &s.Fence.Floor }),
		height("fence.ceiling", "The greatest height above the origin. The default means none.", func(s *Settings) any { return &s.Fence.Ceiling }),
		{Name: "fence.union", Field: func(s *Settings) any { return &s.Fence.Union },
			Help: "Stay inside any one inclusion zone, rather than inside all of them."},
		{Name: "fence.authorised", Field: func(s *Settings) any { return &s.Fence.Authorised },
			Help: "The identifiers, with commas between, of the geozones of `fence.file` that you have leave to fly in."},
		{Name: "obstacles.file", Path: true, Field: func(s *Settings) any { return &s.Obstacles.File },
			Help: "Masts, turbines, buildings and power lines, in GeoJSON, KML, or any vector format that GDAL reads."},
		{Name: "obstacles.default_height", Unit: "m", Min: 1, Max: 10_000, Field: func(s *Settings) any { return &s.Obstacles.DefaultHeight },
			Help: "The height above the ground of an obstacle for which `obstacles.file` gives none."},
		{Name: "mission", Path: true, Field: func(s *Settings) any { return &s.Mission },
			Help: "A QGroundControl plan or a Mission Planner waypoint file to fly. A fence in it applies too."},
	}
}

// Follows reports whether the ground, rather than the goal or the mission, sets the height.
func (t TerrainSettings) Follows() bool { return t.Band != [2]float64{} }

// Range returns the heights to keep above the ground. With no band, its Max is infinite.
func (t TerrainSettings) Range() projection.Range {
	if t.Follows() {
		return projection.Range{Min: t.Band[0], Max: t.Band[1]}
	}
	return projection.Range{Min: t.Floor, Max: math.Inf(1)}
}

func (f FenceSettings) heights() projection.Range {
	heights := projection.Symmetric(math.Inf(1))
	if f.Floor > -NoLimit {
		heights.Min = f.Floor
	}
	if f.Ceiling < NoLimit {
		heights.Max = f.Ceiling
	}
	return heights
}

// Error is a fault in what a parameter names, so that the caller can say where that was set.
type Error struct {
	Parameter string
	Err       error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

func blame(parameter string, err error) error {
	if err == nil {
		return nil
	}
	return &Error{parameter, err}
}
