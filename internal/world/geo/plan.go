package geo

import (
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

const maxPlanSize = 16 * textfile.MiB

// Plan is what a ground station's file holds. Any part may be empty.
type Plan struct {
	Home    *Position // as planned
	Mission Program
	Fence   []Item
}

// ReadPlan reads a QGroundControl plan, or a Mission Planner waypoint, fence or polygon file. The content tells which.
func ReadPlan(path string) (*Plan, error) {
	text, err := textfile.Read(path, maxPlanSize)
	if err != nil {
		return nil, err
	}
	return parsePlan(path, text)
}

func parsePlan(name, text string) (plan *Plan, err error) {
	text = blankComments(text)
	switch start := strings.TrimPrefix(strings.TrimSpace(text), `"`); {
	case start == "":
		return nil, textfile.Place{File: name}.Errorf("is empty; save the mission or the fence again")
	case start[0] == '{' || strings.HasPrefix(start, "/*"):
		plan, err = parseQGroundControl(name, text)
	case strings.EqualFold(start[:min(3, len(start))], "QGC"):
		plan, err = parseWaypointList(name, text)
	case strings.ContainsAny(start[:1], "0123456789+-.") || strings.HasPrefix(start, "\u2212"):
		plan, err = parsePointList(name, text)
	default:
		return nil, textfile.Place{File: name}.Errorf(`starts with %s; it must be a QGroundControl .plan, a waypoint file that starts with "QGC WPL 110", or a fence of "latitude longitude" lines`,
			textfile.Quote(start[:strings.IndexByte(start+"\n", '\n')]))
	}
	if err != nil {
		return nil, err
	}
	if plan.Home != nil && plan.Home.Unset() {
		plan.Home = nil
	}
	if plan.Home != nil {
		if err := plan.Home.Validate(); err != nil {
			return nil, textfile.Place{File: name}.Errorf("the home: %w", err)
		}
	}
	return plan, nil
}

// blankComments empties the lines that are comments, so that the others keep their numbers.
func blankComments(text string) string {
	var kept strings.Builder
	for line := range strings.Lines(text) {
		if start := strings.TrimSpace(line); strings.HasPrefix(start, "#") || strings.HasPrefix(start, "//") {
			line = "\n"
		}
		kept.WriteString(line)
	}
	return kept.String()
}

// polygonItems returns a polygon as an autopilot would hold it.
func polygonItems(items []Item, command int) []Item {
	for i := range items {
		items[i].Command, items[i].Params[0] = command, float64(len(items))
	}
	return items
}
