// Package site turns the user's terrain, fence, obstacles and mission into inputs for guidance.
//
// [Open] checks the files at once. They can be placed only when the origin is known, which may be later,
// and terrain is read only round the aircraft. So the caller keeps passing a [View] to [Site.Update],
// off the control loop, and hands on what comes back.
package site

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// View is all that is known of the flight now, in the local frame. What is not known is nil.
type View struct {
	Origin   *geo.Origin     // the autopilot's, which wins over the settings'
	Home     *rollout.Vector // the autopilot's
	Aircraft *rollout.Vector
	// Targets are the last goal or path that the user sent. Once there are any, they replace the mission.
	Targets  []rollout.Vector
	Download *Download // the last, which replaces the file's mission and any earlier targets
	Firmware string    // of the autopilot; empty if unknown
	// Fences come from elsewhere, such as topics. Guidance holds one fence, so they are joined to the files' here.
	Fences []*rollout.Fence
}

// Update is what has changed since the last one. Most are empty.
type Update struct {
	Inputs []guidance.Input // for guidance, in this order
	Notes  []Note           // for the user
	Ground Ground           // as it is placed now, changed or not
	// Err is a new reason why something cannot be placed. Where flight depends on it, Inputs tell guidance to withhold setpoints.
	Err error
}

// Note is something that the user should know.
type Note struct {
	Warning bool
	Text    string
}

func note(format string, arguments ...any) Note { return Note{Text: fmt.Sprintf(format, arguments...)} }
func warning(format string, arguments ...any) Note {
	return Note{Warning: true, Text: fmt.Sprintf(format, arguments...)}
}

// Site remembers what guidance has been told. It is not safe for concurrent use.
type Site struct {
	*files
	source
	download *Download // as last seen, like the firmware
	firmware string
	told     told
	greeted  bool

	origin                      *geo.Origin // nil until known
	home                        *rollout.Vector
	window                      window
	zoned                       placed[*rollout.Fence]
	route                       placed[geo.Route]
	nearGeozones, nearObstacles cutting
	lastErr                     string

	diverted     bool // the user has sent a goal or a path in place of the mission
	fenceRefused bool
}

// told is what guidance holds.
type told struct {
	terrain guidance.Terrain
	fence   *rollout.Fence
	shapes  []rollout.Shape
	home    guidance.Home
	missing string
}

// placed keeps the outcome of work that need not be done again until the frame moves.
type placed[T any] struct {
	value T
	err   error
	done  bool
}

// A wait is an error that time will mend.
type wait string

func (w wait) Error() string { return string(w) }

func waitForOrigin(what string) error {
	return wait(what + " waits for the origin, from the bridge or from origin.latitude, origin.longitude and origin.altitude")
}

// Open reads and checks the files. Its errors, which are [*Error], are the user's to mend.
func Open(ctx context.Context, settings Settings) (*Site, error) {
	files, err := readFiles(ctx, settings)
	if err != nil {
		return nil, err
	}
	return &Site{files: files, source: files.planned}, nil
}

// Update places what can be placed. It takes microseconds when nothing has changed, and seconds when it reads terrain.
func (s *Site) Update(ctx context.Context, view View) Update {
	var update Update
	if !s.greeted {
		update.Notes, s.greeted = append(update.Notes, s.notes...), true
	}
	var missing []string
	var faults []error
	for _, place := range []func(context.Context, *View, *Update) error{s.takeMission, s.placeOrigin, s.placeHome, s.placeTerrain, s.placeObstacles, s.placeFence, s.placeMission} {
		if err := place(ctx, &view, &update); err != nil {
			if _, waiting := errors.AsType[wait](err); !waiting {
				faults = append(faults, err)
			}
			missing = append(missing, err.Error())
		}
	}
	if err := errors.Join(faults...); err == nil {
		s.lastErr = ""
	} else if err.Error() != s.lastErr {
		update.Err, s.lastErr = err, err.Error()
	}
	if what := strings.Join(missing, "; "); what != s.told.missing {
		update.Inputs, s.told.missing = append(update.Inputs, guidance.Missing{What: what}), what
	}
	update.Ground = s.Ground()
	return update
}

// Beyond these, in metres, two origins or homes are not the same. Autopilots keep refining their home.
const (
	originTolerance = 0.5
	homeTolerance   = 3.0
)

func (s *Site) placeOrigin(ctx context.Context, view *View, update *Update) error {
	origin, configured := view.Origin, s.settings.Origin
	if origin == nil && !configured.Unset() {
		origin = &geo.Origin{Position: configured}
	}
	if origin != nil && s.needsOrigin() {
		if err := origin.Validate(); err != nil {
			return fmt.Errorf("the origin: %w", err)
		}
		if s.origin == nil || origin.EarthRadius != s.origin.EarthRadius || apart(origin.Position, s.origin.Position) > originTolerance {
			s.origin, s.home = new(*origin), nil
			s.window, s.zoned.done, s.route.done = window{}, false, false
			s.nearGeozones.done, s.nearObstacles.done = false, false
			if gap := apart(origin.Position, configured); !configured.Unset() && gap > homeTolerance {
				update.Notes = append(update.Notes, warning("the autopilot's origin (%v, altitude %.1f m) is %.0f m from that of the parameters, and is used in its place",
					origin.Position, origin.Altitude, gap))
			}
		}
	}
	home := view.Home
	if home == nil && view.Origin == nil && s.origin != nil && s.plannedHome != nil && s.origin.Distance(*s.plannedHome) <= geo.MaxRange {
		home = new(s.origin.Local(*s.plannedHome))
	}
	if home != nil && home.Finite() && (s.home == nil || home.Sub(*s.home).Norm() > homeTolerance) {
		if s.mission != nil && s.mission.Uses(geo.Home) && (s.home == nil || math.Abs(home.Down-s.home.Down) > homeTolerance) {
			s.route.done = false
		}
		s.home = new(*home)
		s.checkHome(ctx, view.Home != nil, update)
	}
	return nil
}

func (s *Site) placeHome(_ context.Context, _ *View, update *Update) error {
	var home guidance.Home
	if s.home != nil {
		home = guidance.Home{Position: *s.home, Known: true}
	}
	if home != s.told.home {
		update.Inputs, s.told.home = append(update.Inputs, home), home
	}
	return nil
}

func (s *Site) needsOrigin() bool {
	return s.mission != nil || len(s.zones) > 0 || s.geozones != nil || s.obstacles != nil || s.elevation != nil && s.elevation.Local == nil
}

func apart(a, b geo.Position) float64 { return math.Hypot(a.Distance(b), a.Altitude-b.Altitude) }

// Terrain returns the ground that guidance was last given, or nil.
func (s *Site) Terrain() *rollout.Terrain { return s.told.terrain.Grid }

// HasLocalTerrain reports ground that is in the local frame already, and so is held whole.
func (s *Site) HasLocalTerrain() bool { return s.elevation != nil && s.elevation.Local != nil }

// Fence returns the fence that guidance was last given, or nil.
func (s *Site) Fence() *rollout.Fence { return s.told.fence }

// Home returns the home that guidance was last given.
func (s *Site) Home() guidance.Home { return s.told.home }

// Mission returns the mission, which is nil if there is none, and its route once that is placed.
func (s *Site) Mission() (*geo.Mission, geo.Route) { return s.mission, s.route.value }

// Missing says what is not placed, and why. It is empty when all is.
func (s *Site) Missing() string { return s.told.missing }

// MissionOrigin returns the mission's planned home, or else the sea-level point of its first waypoint.
func (s *Site) MissionOrigin() (origin geo.Position, found bool) {
	if s.planned.mission == nil {
		return origin, false
	}
	return s.anchor(), true
}
