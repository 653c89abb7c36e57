package routing

import (
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Format writes a result that has waypoints.
type Format func(*Result, io.Writer) error

// FormatOf returns the format that a file's name asks for, if the scenario can be written in it.
func FormatOf(path string, scenario *sim.Scenario) (Format, error) {
	ending := strings.ToLower(filepath.Ext(path))
	format, known := map[string]Format{
		".plan": mission((*geo.Export).WritePlan), ".waypoints": mission((*geo.Export).WriteWaypoints), ".kml": writeKML, ".csv": writeCSV,
	}[ending]
	switch {
	case !known:
		return nil, fmt.Errorf("%s: the name's ending chooses the format; end it in .plan, .waypoints, .kml or .csv", path)
	case ending != ".csv" && scenario.Params.Settings.Origin.Unset():
		return nil, fmt.Errorf("%s: this format is in latitude and longitude, so the scenario must say where it is; add origin: {latitude: ..., longitude: ..., altitude: ...}, or write a .csv", path)
	}
	return format, nil
}

// IsMission reports whether a file's name asks for a format that an autopilot flies.
func IsMission(path string) bool {
	ending := filepath.Ext(path)
	return strings.EqualFold(ending, ".plan") || strings.EqualFold(ending, ".waypoints")
}

// exportedFence leaves out what an autopilot would take for a tighter fence than the scenario's, and counts it.
func exportedFence(fence *rollout.Fence, origin geo.Origin) (zones []geo.ExportedZone, omitted int) {
	if fence == nil {
		return nil, 0
	}
	inclusions := len(slices.DeleteFunc(slices.Clone(fence.Zones), func(zone rollout.Zone) bool { return zone.Exclude }))
	for _, zone := range fence.Zones {
		if zone.Exclude && zone.Heights != nil || !zone.Exclude && fence.Union && inclusions > 1 {
			omitted++
			continue
		}
		exported, corners := geo.ExportedZone{Exclude: zone.Exclude}, zone.Polygon
		if len(corners) == 0 {
			exported.Radius, corners = zone.Radius, []rollout.Vector{zone.Centre}
		}
		for _, corner := range corners {
			exported.Corners = append(exported.Corners, origin.Global(corner.Level()))
		}
		zones = append(zones, exported)
	}
	return zones, omitted
}

func (r *Result) global(at Point) geo.Position { return r.origin.Global(rollout.Vector(at)) }

// mission ends on the circle, since after its last item an autopilot would fly home through whatever lies between.
func mission(write func(*geo.Export, io.Writer) error) Format {
	return func(r *Result, to io.Writer) error {
		export := geo.Export{Home: r.origin.Global(r.home), AboveHome: r.aboveHome, Airspeed: r.Airspeed}
		export.Fence, _ = exportedFence(r.fence, r.origin)
		for _, waypoint := range r.Waypoints {
			export.Waypoints = append(export.Waypoints, r.global(waypoint.Point))
		}
		if r.Circle != nil {
			if export.Waypoints, export.LoiterRadius = append(export.Waypoints, r.global(r.Circle.Centre)), r.Circle.Radius; !r.Circle.Clockwise {
				export.LoiterRadius = -r.Circle.Radius
			}
		}
		if len(export.Waypoints) >= geo.MaxItems {
			return fmt.Errorf("the route has %d items, and the limit is %d; split the mission", len(export.Waypoints)+1, geo.MaxItems)
		}
		return write(&export, to)
	}
}

func writeKML(r *Result, to io.Writer) error {
	var line strings.Builder
	for _, waypoint := range r.Waypoints {
		at := r.global(waypoint.Point)
		fmt.Fprintf(&line, "%.8f,%.8f,%.3f ", at.Longitude, at.Latitude, at.Altitude)
	}
	// Viewers show a name as HTML, after the XML is undone.
	name := strings.NewReplacer("<", "‹", ">", "›").Replace(report.Printable(r.Name))
	text, err := xml.MarshalIndent(struct {
		XMLName     xml.Name `xml:"http://www.opengis.net/kml/2.2 kml"`
		Name        string   `xml:"Placemark>name"`
		Mode        string   `xml:"Placemark>LineString>altitudeMode"`
		Coordinates string   `xml:"Placemark>LineString>coordinates"`
	}{Name: name, Mode: "absolute", Coordinates: strings.TrimSpace(line.String())}, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(to, "%s%s\n", xml.Header, text)
	}
	return err
}

// writeCSV writes only numbers under its header, so no user's text can reach a spreadsheet as a formula.
func writeCSV(r *Result, to io.Writer) error {
	number := func(value float64, digits int) string { return strconv.FormatFloat(value, 'f', digits, 64) }
	rows := [][]string{{"north", "east", "down", "latitude", "longitude", "altitude", "item"}}
	for _, waypoint := range r.Waypoints {
		row := []string{number(waypoint.North, 3), number(waypoint.East, 3), number(waypoint.Down, 3), "", "", "", ""}
		if !r.origin.Unset() {
			at := r.global(waypoint.Point)
			row[3], row[4], row[5] = number(at.Latitude, 8), number(at.Longitude, 8), number(at.Altitude, 3)
		}
		if waypoint.Item != nil {
			row[6] = strconv.Itoa(*waypoint.Item)
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(to).WriteAll(rows)
}
