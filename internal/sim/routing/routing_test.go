package routing

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/support/outfile"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const behindZone = `
origin: {latitude: -33.5, longitude: -70.2, altitude: 800}
start: {down: -100}
goal: {north: 1500, east: 0, down: -250}
fence: {outside: [[500, -400], [500, 400], [600, 400], [600, -400]]}
`

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func asItIs(*onboard.Values) error { return nil }

func routed(t *testing.T, text string) (*sim.Scenario, *Result) {
	t.Helper()
	scenario := must(sim.Parse("s.yaml", text, asItIs))(t)
	result := must(Find(t.Context(), scenario))(t)
	if !result.Found {
		t.Fatal(result.Blocked.Reason)
	}
	return scenario, result
}

func TestMissionsReadBackToTheSamePoints(t *testing.T) {
	folder := t.TempDir()
	ground := filepath.Join(folder, "ground.asc")
	if err := os.WriteFile(ground, []byte("ncols 2\nnrows 2\nxllcenter -2000\nyllcenter -2000\ncellsize 5000\n20 20\n20 20"), 0o600); err != nil {
		t.Fatal(err)
	}
	for text, above := range map[string]geo.Datum{behindZone: geo.Home, behindZone + fmt.Sprintf("terrain: {file: %q}", ground): geo.SeaLevel} {
		scenario, result := routed(t, text)
		for _, name := range []string{"r.plan", "r.WAYPOINTS"} {
			path := filepath.Join(folder, name)
			format := must(FormatOf(path, scenario))(t)
			if err := outfile.Write(path, func(to io.Writer) error { return format(result, to) }); err != nil {
				t.Fatal(err)
			}
			plan := must(geo.ReadPlan(path))(t)
			mission := must(geo.NewMission(plan.Mission))(t)
			points := must(mission.Place(result.origin, plan.Home.Altitude, nil))(t).Points
			wanted := slices.Concat(result.Waypoints, []Waypoint{{Point: result.Circle.Centre}})
			if len(points) != len(wanted) || len(mission.Omitted) > 0 || mission.Waypoints[0].Above != above {
				t.Fatalf("%s reads as %+v", name, mission)
			}
			for i, point := range points {
				if point.Sub(rollout.Vector(wanted[i].Point)).Norm() > 0.005 {
					t.Errorf("%s: point %d is %+v, not %+v", name, i, point, wanted[i].Point)
				}
			}
			if speed := plan.Mission.Items[0]; speed.Command != 178 || speed.Params[1] != result.Airspeed {
				t.Errorf("%s starts with %+v", name, speed)
			}
			if radius := plan.Mission.Items[len(points)].Params[2]; (radius > 0) != result.Circle.Clockwise || radius == 0 {
				t.Errorf("%s ends on a circle of %g m", name, radius)
			}
		}
	}
}

func TestANameStaysText(t *testing.T) {
	_, result := routed(t, behindZone+`name: "=1+1 ]]></name><b>&amp; \e[2J"`)
	var kml, table, summary bytes.Buffer
	for _, err := range []error{writeKML(result, &kml), writeCSV(result, &table), result.WriteSummary(&summary)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	var read struct {
		Name        string `xml:"Placemark>name"`
		Coordinates string `xml:"Placemark>LineString>coordinates"`
	}
	if err := xml.Unmarshal(kml.Bytes(), &read); err != nil || read.Name != `=1+1 ]]›‹/name›‹b›&amp; \x1b[2J` {
		t.Errorf("the name reads as %q: %v", read.Name, err)
	}
	if points := strings.Fields(read.Coordinates); len(points) != len(result.Waypoints) || points[0] != "-70.20000000,-33.50000000,900.000" {
		t.Errorf("the line is %v", points)
	}
	if strings.Contains(table.String(), "=") || strings.Contains(summary.String(), "\x1b") {
		t.Errorf("the name gets through:\n%s\n%q", &table, &summary)
	}
}

func TestMoreGroundIsReadForALongWayRound(t *testing.T) {
	testenv.Tool(t, "gdalwarp")
	_, result := routed(t, fmt.Sprintf(`
origin: {latitude: 0.5, longitude: 11.5}
terrain: {file: %q}
start: {down: -1200}
goal: {north: 1000, east: 0}
fence: {outside: [[500, -4000], [500, 4000], [600, 4000], [600, -4000]]}
params: {cruise: 12}
`, testenv.Data(t, "dem/N00E011.hgt.zip")))
	if result.Length < 8000 || result.Length > 8600 {
		t.Errorf("it is %.0f m long", result.Length)
	}
}

func TestTheSharedCasesGetARoute(t *testing.T) {
	for _, path := range must(filepath.Glob(filepath.Join(testenv.Data(t, "../cases/routes"), "*.yaml")))(t) {
		if result := must(Find(t.Context(), must(sim.Load(path, asItIs))(t)))(t); !result.Found {
			t.Errorf("%s: %s", path, result.Blocked.Reason)
		}
	}
}
