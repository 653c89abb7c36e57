package sim

import (
	"path/filepath"
	"strconv"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/sim/manned"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

// trafficReach is how far off an aircraft is heard, m. It is ArduPlane's default.
const trafficReach = 10_000

func readTraffic(file fields, scenario *Scenario) {
	lines := map[string]int{}
	for i, item := range file.list("traffic", "aircraft", guidance.MaxAircraft) {
		keys := []string{"id", "north", "east", "down", "velocity", "track"}
		if hasKey(item, "track") {
			keys = []string{"id", "track"}
		}
		entry := newFields("aircraft", item, file.err, keys...)
		id := entry.text("id", "")
		if id == "" {
			id = strconv.Itoa(i + 1)
		}
		if lines[id] != 0 {
			file.fail(entry.place, "the aircraft on line %d is already called %s; give each its own id", lines[id], textfile.Quote(id))
		}
		if lines[id] = entry.place.Line; !entry.has("track") {
			entry.require("north", "east", "down")
			scenario.Traffic = append(scenario.Traffic, manned.Straight(id, entry.vector(distance), entry.group("velocity", "north", "east", "down").vector(speed)))
		} else if *file.err == nil {
			scenario.Traffic = append(scenario.Traffic, readTrack(entry, id, scenario))
		}
	}
}

func readTrack(entry fields, id string, scenario *Scenario) manned.Aircraft {
	path := filepath.FromSlash(entry.text("track", ""))
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(entry.place.File), path)
	}
	aircraft, err := manned.Read(id, path)
	if entry.keep(err); err == nil && (aircraft.Times[0] > MaxDuration || aircraft.Times[len(aircraft.Times)-1] < 0) {
		entry.fail(entry.place, "the track runs from t = %g to %g, so the flight never meets it; t counts seconds from the start", aircraft.Times[0], aircraft.Times[len(aircraft.Times)-1])
	}
	scenario.TrackFiles = append(scenario.TrackFiles, path)
	return aircraft
}

// separation holds a trace against the true tracks. It is nil with no traffic.
func (s *Scenario) separation(trace Trace) *judge.Separation {
	var lookout judge.Lookout
	volume := s.Params.Settings.Guidance.WellClearVolume()
	for _, tick := range trace {
		for i := range s.Traffic {
			if position, _, there := s.Traffic[i].At(tick.Time.Seconds()); there {
				lookout.See(tick.Time.Seconds(), s.Traffic[i].ID, position.Sub(tick.State.Position), volume)
			}
		}
	}
	return lookout.Separation
}
