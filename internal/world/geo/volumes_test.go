package geo

import (
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// hillside rises by 1 in 10 to the north, through the origin.
func hillside() *rollout.Terrain {
	ground := &rollout.Terrain{North: -1500, East: -1500, Spacing: 10, Rows: 301, Columns: 301}
	for post := range ground.Rows * ground.Columns {
		ground.Heights = append(ground.Heights, float32(post/ground.Columns-150))
	}
	return ground
}

func stood(volumes *Volumes, origin Origin, terrain *rollout.Terrain) []rollout.Shape {
	cut := must(volumes.Cut(origin, Around(50_000, rollout.Vector{})))
	cut.Stand(terrain, 7)
	return cut.Shapes
}

func featureJSON(properties, geometry string) string {
	return `{"type":"Feature","properties":{` + properties + `},"geometry":{` + geometry + `}}`
}

const pointJSON = `"type":"Point","coordinates":[8,47]`

// The origin is 400 m above the sea, and the ground 7 m above that.
func TestObstaclesTakeTheSizesOfTheirTags(t *testing.T) {
	kml := func(mode string) string {
		return `<kml><Placemark><Point><altitudeMode>` + mode + `</altitudeMode><coordinates>8,47,450</coordinates></Point></Placemark></kml>`
	}
	for text, want := range map[string]struct {
		top, radius float64
		guessed     bool
	}{
		featureJSON(`"height":40`, pointJSON):                                    {47, 20, false},
		featureJSON(`"HEIGHT":"100 ft","radius":"6'6\""`, pointJSON):             {37.48, 1.9812, false},
		featureJSON(`"tags":{"height":"8;12,5 m"}`, pointJSON):                   {19.5, 6.25, false},
		featureJSON(`"agl_ft":200,"amsl_ft":2000`, pointJSON):                    {209.6, 30.48, false},
		featureJSON(`"ele":450,"height":3`, pointJSON):                           {53, 5, false},
		featureJSON(`"height:hub":100,"rotor:diameter":90`, pointJSON):           {152, 45, false},
		featureJSON(`"height":100,"height:hub":100,"diameter":90`, pointJSON):    {152, 45, false},
		featureJSON(`"building:levels":5`, pointJSON):                            {31, 12, false},
		featureJSON(`"other_tags":"\"a\"=>\"b\",\"height\"=>\"30\""`, pointJSON): {37, 15, false},
		featureJSON(`"height":null`, pointJSON):                                  {157, 75, true},
		featureJSON(`"height":0,"amsl":-9999`, pointJSON):                        {157, 75, true},
		featureJSON(`"height":"unknown","height:hub":60`, pointJSON):             {157, 75, true},
		featureJSON(``, `"type":"Point","coordinates":[8,47,407]`):               {157, 75, true},
		featureJSON(`"height":9`, `"type":"Point","coordinates":[8,47,480]`):     {80, 5, false},
		kml("relativeToGround"):                                                  {457, 225, false}, kml("absolute"): {50, 75, false}, kml("clampToGround"): {157, 75, true},
	} {
		obstacles, doubts, err := ReadObstacles(t.Context(), testenv.File(t, "a", text), 150)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		got := stood(obstacles, fieldOrigin, nil)[0]
		if math.Abs(got.Heights.Max-want.top)+math.Abs(got.Radius-want.radius) > 1e-6 || !math.IsInf(got.Heights.Min, -1) || strings.Contains(fmt.Sprint(doubts), "1 of its 1 obstacles have no height") != want.guessed {
			t.Errorf("%s: got %+v, %q", text, got, doubts)
		}
	}
	for _, height := range []string{"1,200", "12 storeys", "3-5", "1e9"} {
		if _, _, err := ReadObstacles(t.Context(), testenv.File(t, "a", featureJSON(`"name":"x","height":"`+height+`"`, pointJSON)), 150); err == nil || !strings.Contains(err.Error(), `feature 1 ("x"): height is`) {
			t.Errorf("%s: got %v", height, err)
		}
	}
}

func TestObstaclesStandOnTheHighestGroundUnderThem(t *testing.T) {
	obstacles, _, err := ReadObstacles(t.Context(), testenv.File(t, "a", "["+
		featureJSON(`"height":30`, `"type":"LineString","coordinates":[[8,46.991],[8.01,47],[8,47.009]]`)+","+
		featureJSON(`"height":30`, `"type":"Polygon","coordinates":`+fieldRings)+","+
		featureJSON(`"height":30`, `"type":"MultiPoint","coordinates":[[8,46.9],[9,47]]`)+"]"), 150)
	must(0, err)
	shapes := stood(obstacles, fieldOrigin, hillside())
	// The third is off the terrain, and the last outside the area.
	for i, want := range []float64{32, 132, 142, 180} {
		if got := shapes[i].Heights.Max; math.Abs(got-want) > 1 || len(shapes) != 4 {
			t.Errorf("shape %d of %d reaches %g m, not %g", i, len(shapes), got, want)
		}
	}
	if _, err := obstacles.Cut(Origin{Position: Position{Latitude: 8, Longitude: 47}}, Area{}); err == nil || !strings.Contains(err.Error(), "swapped") {
		t.Errorf("a file for another place gives %v", err)
	}
}

func TestObstaclesComeFromAnyFormatOfGDALs(t *testing.T) {
	plain := testenv.File(t, "a.geojson", featureJSON(`"height":40`, pointJSON))
	layers := convert(t, plain, "a.gpkg", "-t_srs", "EPSG:32632", "-nln", "first (of two)")
	must(0, exec.CommandContext(t.Context(), "ogr2ogr", "-update", "-nln", "second", layers, plain).Run())
	for path, count := range map[string]int{layers: 2, convert(t, plain, "a.shp"): 1, testenv.File(t, "a.csv", "name;Latitude;Longitude;height\nmast;47;8;40\n"): 1} {
		obstacles, _, err := ReadObstacles(t.Context(), path, 150)
		if shapes := stood(must(obstacles, err), fieldOrigin, nil); len(shapes) != count || shapes[0].Heights.Max != 47 || shapes[0].Points[0].Norm() > 0.01 {
			t.Errorf("%s: got %+v", path, shapes)
		}
	}
}

func TestNoObstacleIsLostInSilence(t *testing.T) {
	testenv.Tool(t, "ogr2ogr")
	for text, want := range map[string]string{
		"name,lat,lon\na,47,8\nb,n/a,8\n": `feature 2 ("b"): has no position`, "name,north,east\na,47,8\n": "names its latitude and longitude", "": "knows no such format",
	} {
		if _, _, err := ReadObstacles(t.Context(), testenv.File(t, "a.csv", text), 150); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, not %q", text, err, want)
		}
	}
}

func TestGeozonesKeepTheirLimits(t *testing.T) {
	ed318 := func(kind, layer string) string {
		return featureJSON(`"identifier":"Z","type":"`+kind+`"`, pointJSON+`,"extent":{"subType":"Circle","radius":304.8},"layer":{`+layer+`}`)
	}
	ed269 := func(limits string) string {
		return `{"features":[{"identifier":"Z","type":"COMMON","restriction":"PROHIBITED","geometry":[{"uomDimensions":"FT",` + limits +
			`,"horizontalProjection":{"type":"Circle","center":[8,47],"radius":1000}}]}]}`
	}
	open := math.Inf(1)
	for text, want := range map[string]projection.Range{
		ed318("PROHIBITED", `"lower":50,"lowerReference":"AGL","upper":150,"upperReference":"AGL","uom":"m"`):         {Min: 50 - 31, Max: 150 + 31},
		ed318("CONDITIONAL", `"lower":0,"lowerReference":"AGL","upper":2000,"upperReference":"AMSL","uom":"ft"`):      {Min: -open, Max: 209.6},
		ed318("REQ_AUTHORIZATION", `"lower":600,"lowerReference":"WGS84","upper":99999,"upperReference":"AGL"`):       {Min: 90, Max: open},
		ed269(`"lowerLimit":"2000","lowerVerticalReference":"AMSL","upperLimit":null,"upperVerticalReference":"AGL"`): {Min: 209.6, Max: open},
	} {
		file := must(ReadFence(t.Context(), testenv.File(t, "a.json", text)))
		zone := stood(file.Geozones, fieldOrigin, hillside())[0]
		if fmt.Sprintf("%.2f", zone.Heights) != fmt.Sprintf("%.2f", want) || zone.ID != "Z" || math.Abs(zone.Radius-304.8) > 1e-9 || len(file.Items) > 0 {
			t.Errorf("%s: got %+v", text, zone)
		}
	}
	if file := must(ReadFence(t.Context(), testenv.File(t, "a.json", ed318("NO_RESTRICTION", "")))); file.Geozones.Len() > 0 {
		t.Error("a zone with no restriction is kept out of")
	}
	for layer, want := range map[string]string{`"upper":9,"upperReference":"FL"`: "must be AGL", `"uom":"km"`: "m or ft", `"upper":"high"`: "finite number"} {
		if _, err := ReadFence(t.Context(), testenv.File(t, "a.json", ed318("PROHIBITED", layer))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", layer, err)
		}
	}
}

func TestAFineOutlineIsTrimmedByAtMostAMetre(t *testing.T) {
	whole := rollout.Shape{Points: make([]rollout.Vector, 20_000)}
	for i := range whole.Points {
		angle := 2 * math.Pi * float64(i) / float64(len(whole.Points))
		whole.Points[i] = rollout.Vector{North: math.Cos(angle), East: math.Sin(angle)}.Scale(3000 + 900*math.Sin(9*angle))
	}
	trimmed := rollout.Shape{Points: trim(whole.Points, Around(2000, rollout.Vector{North: 3000}))}
	for i := range 400 {
		at := rollout.Vector{North: 2050 + 100*float64(i/20), East: -950 + 100*float64(i%20)}
		if got, want := trimmed.LevelClearance(at), whole.LevelClearance(at); math.Abs(got-want) > outlineTolerance && math.Abs(want) < 1000 || len(trimmed.Points) > 200 {
			t.Fatalf("with %d corners, %v is %g m off, not %g", len(trimmed.Points), at, got, want)
		}
	}
}

func TestRealObstaclesAndGeozones(t *testing.T) {
	for name, want := range map[string]string{
		"turbines_dithmarschen.geojson": "817 []", "turbines_dithmarschen.kml": "817 []", "powerlines_vancouver.geojson": "581 [581 of its 581 obstacles have no height",
	} {
		obstacles, doubts, err := ReadObstacles(t.Context(), testenv.Data(t, "zones/"+name), 150)
		shapes := stood(must(obstacles, err), Origin{Position: obstacles.list[0].points[0]}, nil)
		if got := fmt.Sprint(obstacles.Len(), doubts); !strings.HasPrefix(got, want) || len(must(rollout.NewShapes(shapes)).All()) < obstacles.Len() {
			t.Errorf("%s: got %s, and %d shapes", name, got, len(shapes))
		}
	}
	for name, want := range map[string]projection.Range{
		"ed269_swiss_sample.json": projection.Symmetric(math.Inf(1)), "ed318_swiss_sample.json": {Min: 67, Max: math.Inf(1)},
		"ed318_Example_GeoZone_Circle.json": {Min: 57, Max: 157}, "ed318_Example_GeoZone_2_Layers.json": {Min: 57, Max: 157}, "ed318_Example_Collection.json": {Min: 57, Max: 157},
	} {
		zones := must(ReadFence(t.Context(), testenv.Data(t, "zones/"+name))).Geozones
		if got := stood(zones, Origin{Position: zones.list[0].points[0]}, nil)[0].Heights; got != want {
			t.Errorf("%s: the first zone has %v", name, got)
		}
	}
}
