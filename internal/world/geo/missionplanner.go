package geo

import (
	"iter"
	"math"
	"path/filepath"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var waypointColumns = [...]string{"the index", "the current flag", "the frame", "the command",
	"parameter 1", "parameter 2", "parameter 3", "parameter 4", "the latitude", "the longitude", "the altitude", "the continue flag"}

var spreadsheet = strings.NewReplacer(";", " ", `"`, " ")

// rows yields the words of each line that has any. Spaces part them, and so do commas that are not decimal ones.
func rows(name, text string) iter.Seq2[textfile.Place, []string] {
	return func(yield func(textfile.Place, []string) bool) {
		place := textfile.Place{File: name}
		for line := range strings.Lines(text) {
			place.Line++
			line, _, _ = strings.Cut(line, "#")
			if line = spreadsheet.Replace(line); strings.Contains(line, ".") || len(strings.Fields(line)) == 1 {
				line = strings.ReplaceAll(line, ",", " ")
			}
			if words := strings.Fields(line); len(words) > 0 && !yield(place, words) {
				return
			}
		}
	}
}

// parseWaypointList reads the "QGC WPL" format, which holds a mission or a fence. Version 110 has the home as item 0.
func parseWaypointList(name, text string) (*Plan, error) {
	plan, lines, header := &Plan{}, map[int]int{}, ""
	for place, words := range rows(name, text) {
		if header == "" {
			if header = strings.ToUpper(strings.Join(words, " ")); header != "QGC WPL 110" && header != "QGC WPL 120" {
				return nil, place.Errorf(`the header is %s; it must be "QGC WPL 110" or "QGC WPL 120"`, textfile.Quote(header))
			}
			continue
		}
		item, err := parseWaypointRow(place, words)
		switch {
		case err != nil:
			return nil, err
		case lines[item.Number] != 0:
			return nil, place.Errorf("item %d is already on line %d; give each item its own index", item.Number, lines[item.Number])
		case len(lines) > MaxItems:
			return nil, place.Errorf("the file has more than %d items, which is the limit", MaxItems)
		case item.isFence():
			plan.Fence = append(plan.Fence, item)
		case item.Number != 0 || item.Command > commandWaypoint || header == "QGC WPL 120":
			plan.Mission.Items = append(plan.Mission.Items, item)
		case datums[item.Frame] == SeaLevel: // Some programs write the home as 0 m above itself, which says nothing.
			plan.Home = &item.Position
		}
		lines[item.Number] = place.Line
	}
	return plan, nil
}

func parseWaypointRow(place textfile.Place, words []string) (Item, error) {
	const wholeColumns = 4
	var n [len(waypointColumns)]float64
	if len(words) != len(n) {
		return Item{}, place.Errorf("this row has %d columns, and an item has %d: index, current, frame, command, 4 parameters, latitude, longitude, altitude, continue",
			len(words), len(n))
	}
	for i, word := range words {
		var err error
		if n[i], err = number(word); err != nil {
			return Item{}, place.Errorf("%s %w", waypointColumns[i], err)
		}
		if i < wholeColumns && (n[i] != math.Trunc(n[i]) || n[i] < 0 || n[i] > math.MaxUint16) {
			return Item{}, place.Errorf("%s is %g; it must be a whole number from 0 to %d", waypointColumns[i], n[i], math.MaxUint16)
		}
	}
	return Item{Number: int(n[0]), Frame: int(n[2]), Command: int(n[3]), Params: [4]float64(n[4:8]), Position: Position{n[8], n[9], n[10]}, Place: place}, nil
}

// parsePointList reads a fence, which is a return point and then a closed polygon, or a polygon alone.
func parsePointList(name, text string) (*Plan, error) {
	var points []Item
	for place, words := range rows(name, text) {
		if len(words) != 2 {
			return nil, place.Errorf(`this row has %d columns; a fence has a latitude and a longitude, and a waypoint file starts with "QGC WPL 110"`, len(words))
		}
		if len(points) > rollout.MaxFenceVertices+1 {
			return nil, place.Errorf("the fence has more than %d vertices, which is the limit", rollout.MaxFenceVertices)
		}
		point := Item{Number: len(points), Place: place}
		var err error
		if point.Position.Latitude, err = textfile.Number(words[0]); err != nil {
			return nil, place.Errorf("the latitude %w", err)
		}
		if point.Position.Longitude, err = textfile.Number(words[1]); err != nil {
			return nil, place.Errorf("the longitude %w", err)
		}
		points = append(points, point)
	}
	switch last := len(points) - 1; {
	case last > 1 && points[last].Position == points[1].Position:
		points = points[1:last]
	case last > 0 && points[last].Position == points[0].Position:
		points = points[:last]
	case !strings.EqualFold(filepath.Ext(name), ".poly"):
		return nil, points[last].Place.Errorf("the polygon is not closed, so the first point may be a corner or the return point; was the file cut short? End it with the first corner again")
	}
	return &Plan{Fence: polygonItems(points, commandInsidePolygon)}, nil
}
