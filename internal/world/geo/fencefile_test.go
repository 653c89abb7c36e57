package geo

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// A field of about 2.2 by 1.5 km round latitude 47, longitude 8, with a pond in the middle of its northern half.
const (
	fieldRings = `[[[7.99,46.99],[8.01,46.99],[8.01,47.01],[7.99,47.01],[7.99,46.99]],[[7.999,47.004],[8.001,47.004],[8,47.006],[7.999,47.004]]]`
	fieldJSON  = `{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"name":"Höhe"},"geometry":{"type":"Polygon","coordinates":` + fieldRings + `}}]}`
	fieldKML   = `<?xml version="1.0" encoding="ISO-8859-1"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><Placemark><name>a&nbsp;b</name><MultiGeometry><Polygon>
<outerBoundaryIs><LinearRing><coordinates>7.99,46.99,0 8.01, 46.99, 0
	8.01,47.01 7.99,47.01</coordinates></LinearRing></outerBoundaryIs>
<innerBoundaryIs><LinearRing><coordinates>7.999,47.004 8.001,47.004 8,47.006 7.999,47.004</coordinates></LinearRing></innerBoundaryIs>
</Polygon></MultiGeometry></Placemark></Folder></Document></kml>`
)

var fieldOrigin = Origin{Position: Position{Latitude: 47, Longitude: 8, Altitude: 400}}

func convert(t *testing.T, from, name string, options ...string) string {
	t.Helper()
	to := filepath.Join(t.TempDir(), name)
	if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, "ogr2ogr"), append(options, to, from)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return to
}

func checkField(t *testing.T, path string) {
	t.Helper()
	fence := must(PlaceFence(must(ReadFence(t.Context(), path)).Items, fieldOrigin))
	for at, want := range map[rollout.Vector]float64{{North: -1000}: 112, {East: 800}: -39, {North: 455}: -10} {
		if got := fence.Clearance(at); got < want-2 || got > want+2 {
			t.Errorf("%s: the clearance at %v is %.1f m, not %g", path, at, got, want)
		}
	}
}

func TestPolygonsOfMapFilesAreFences(t *testing.T) {
	checkField(t, testenv.File(t, "a.geojson", fieldJSON))
	checkField(t, testenv.File(t, "a.txt", "\uFEFF"+`{"type":"MultiPolygon","coordinates":[`+fieldRings+`]}`))
	checkField(t, testenv.File(t, "a.json", `[{"type":"LineString","coordinates":[[7.99,46.99],[8.01,46.99],[8.01,47.01],[7.99,47.01],[7.99,46.99]]},
		{"type":"Feature","properties":{"Exclude":true},"geometry":{"type":"Polygon","coordinates":[[[7.999,47.004],[8.001,47.004],[8,47.006]]]}}]`))
	kml := testenv.File(t, "a.KML", fieldKML)
	checkField(t, kml)
	kmz := filepath.Join(t.TempDir(), "a.kmz")
	must(0, os.Rename(zipped(t, kml, "doc.kml"), kmz))
	checkField(t, kmz)
}

func TestOtherMapFilesGoThroughGDAL(t *testing.T) {
	plain := testenv.File(t, "a.geojson", fieldJSON)
	for _, name := range []string{"a.shp", "a.gpkg", "a.geojson"} {
		checkField(t, convert(t, plain, name, "-t_srs", "EPSG:2056"))
	}
}

func TestMapFilesInDoubtAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		fieldJSON[:100]: "not valid JSON",
		fieldKML[:400]:  "not valid KML",
		strings.Replace(fieldKML, "7.99,46.99,0", "7,99,46,99,0", 1):       "decimal points",
		strings.Replace(fieldJSON, "7.99,46.99", "2600000,1200000", 1):     "not on Earth",
		strings.Replace(fieldJSON, "7.99,46.99", "7.99,null", 1):           "not on Earth",
		strings.Replace(fieldJSON, `"Polygon"`, `"LineString"`, 1):         "not those of a LineString",
		strings.Replace(fieldJSON, `"name":"Höhe"`, `"exclude":"nein"`, 1): "true or false",
		`<kml><NetworkLink/></kml>`:                                        "not followed",
	} {
		if _, err := ReadFence(t.Context(), testenv.File(t, "a", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, not %q", text, err, want)
		}
	}
}
