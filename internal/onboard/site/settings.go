package site

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// NoLimit means that a fence has no ceiling or, negated, no floor. Parameters cannot be infinite.
const NoLimit = 100_000

// Settings name the user's files.
type Settings struct {
	// Origin counts until the autopilot gives its own. Latitude and longitude of 0 mean none.
	Origin  geo.Position
	Terrain TerrainSettings
	Fence   FenceSettings
	Mission string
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
}

// DefaultSettings name no file.
func DefaultSettings() Settings {
	return Settings{Terrain: TerrainSettings{Floor: 30}, Fence: FenceSettings{Floor: -NoLimit, Ceiling: NoLimit}}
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
