package site

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Download is a mission that came in flight. It must not change once given.
type Download struct {
	Program geo.Program
	Start   int // index of the item to go on from
}

// source is the mission to fly, from a file or a download alike.
type source struct {
	Download
	name    string       // for messages
	mission *geo.Mission // nil with none
	given   bool         // guidance has had it
}

var errNoWaypoint = errors.New("holds no waypoint to fly to; take-off and landing are the autopilot's")

// readProgram reads a mission as a firmware would, or else as the one that it names.
func (f *files) readProgram(from source, firmware string) (source, []Note, error) {
	program := from.Program
	program.Firmware = cmp.Or(firmware, program.Firmware)
	mission, err := geo.NewMission(program)
	switch {
	case err != nil:
	case len(mission.Waypoints) == 0:
		err = fmt.Errorf("%s: %w", from.name, errNoWaypoint)
	case from.Start >= len(program.Items):
		err = fmt.Errorf("%s: it starts at index %d, and has %d items", from.name, from.Start, len(program.Items))
	case f.elevation == nil:
		err = mission.CheckWithoutTerrain()
	}
	if err != nil {
		return source{}, nil, err
	}
	from.mission = mission
	return from, f.missionNotes(from.name, mission), nil
}

func (f *files) missionNotes(name string, mission *geo.Mission) (notes []Note) {
	if len(mission.Omitted) > 0 {
		notes = append(notes, note("%s: not flown by the planner: %s", name, list(mission.Omitted)))
	}
	terrain := f.settings.Terrain
	if lowest := mission.Lowest(geo.Ground); terrain.Follows() {
		notes = append(notes, warning("%s: its heights are not used, since terrain.band sets the height", name))
	} else if lowest != nil && lowest.Position.Altitude < terrain.Floor {
		notes = append(notes, warning("%s: item %d is %g m above the ground, but the aircraft stays above terrain.floor, %g m",
			name, lowest.Number, lowest.Position.Altitude, terrain.Floor))
	}
	if lowest := mission.Lowest(geo.Home); f.elevation == nil && lowest != nil && lowest.Position.Altitude < terrain.Floor {
		notes = append(notes, tooLow(name, lowest.Number, lowest.Position.Altitude))
	}
	return notes
}

// tooLow takes a height above home, m.
func tooLow(name string, item int, height float64) Note {
	where := fmt.Sprintf("only %g m above", height)
	if height < 0 {
		where = fmt.Sprintf("%g m below", -height)
	}
	return warning("%s: item %d is %s home, and with no terrain.file only floor_above_home or a fence floor keeps the aircraft off the ground", name, item, where)
}

func list(omitted []geo.Omission) string {
	const most = 30
	var words []string
	for _, omission := range omitted[:min(len(omitted), most)] {
		words = append(words, omission.String())
	}
	if len(omitted) > most {
		words = append(words, fmt.Sprintf("and %d more", len(omitted)-most))
	}
	return strings.Join(words, ", ")
}

// takeMission takes a new download, and reads the mission again for another firmware. One that is refused changes nothing.
func (s *Site) takeMission(_ context.Context, view *View, update *Update) error {
	from, fresh := s.source, view.Download != nil && view.Download != s.download
	if fresh {
		from = source{Download: *view.Download, name: "the downloaded mission"}
	} else if s.mission == nil || view.Firmware == s.firmware {
		return nil
	}
	s.download, s.firmware = view.Download, view.Firmware
	read, notes, err := s.readProgram(from, view.Firmware)
	switch {
	case err != nil:
		update.Notes = append(update.Notes, warning("%s is not taken: %v", from.name, err))
		return nil
	case fresh:
		s.diverted = false
		fallthrough
	case !slices.Equal(read.mission.Omitted, s.mission.Omitted):
		update.Notes = append(update.Notes, notes...)
	}
	s.source, s.route = read, placed[geo.Route]{}
	return nil
}

func (s *Site) placeMission(ctx context.Context, view *View, update *Update) error {
	switch {
	case len(view.Targets) > 0:
		s.diverted = true
		return nil
	case s.mission == nil || s.diverted:
		return nil
	case s.origin == nil:
		return waitForOrigin("the mission")
	case view.Origin != nil && s.home == nil && s.mission.Uses(geo.Home):
		return wait("the mission waits for the autopilot's home")
	case s.route.done:
		return s.route.err
	}
	route, err := s.layOut(ctx)
	if s.route = (placed[geo.Route]{route, blame("mission", err), true}); err != nil && s.download != nil && !s.given {
		// A bad message must not take the setpoints from an aircraft in flight.
		update.Notes, s.diverted = append(update.Notes, warning("%s is not taken: %v", s.name, err)), true
		return nil
	} else if err != nil {
		return s.route.err
	}
	if s.mission.Uses(geo.Home) {
		update.Notes = append(update.Notes, note("%s: heights above home count from an altitude of %.1f m", s.name, s.homeAltitude()))
	}
	if lowest := s.mission.Lowest(geo.SeaLevel); s.elevation == nil && lowest != nil {
		if height := lowest.Position.Altitude - s.homeAltitude(); height < s.settings.Terrain.Floor {
			update.Notes = append(update.Notes, tooLow(s.name, lowest.Number, math.Round(height)))
		}
	}
	update.Inputs = append(update.Inputs, guidance.Mission{Steps: route.Steps, Firmware: s.mission.Firmware, Outline: route.Points, Start: s.Start, Moved: s.given})
	s.given = true
	return nil
}

func (s *Site) layOut(ctx context.Context) (geo.Route, error) {
	const margin = 100 // m
	if _, err := s.mission.Outline(*s.origin); err != nil {
		return geo.Route{}, err
	}
	var terrain *rollout.Terrain
	if s.mission.Uses(geo.Ground) {
		var err error
		if terrain, _, err = s.Ground().Read(ctx, geo.Around(margin, s.mission.Extent(*s.origin)...)); err != nil {
			return geo.Route{}, err
		}
	}
	return s.mission.Place(*s.origin, s.homeAltitude(), terrain)
}
