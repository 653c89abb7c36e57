package geo

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	waypointList = `QGC WPL 110
0	1	0	16	0	0	0	0	47.0	8.0	400	1
1	0	3	22	0	0	0	0	0	0	30	1
2	0	3	16	0	0	0	0	47.01	8.0	60	1
3	0	0	16	0	0	0	nan	47.01	8.01	500	1
4	0	0	177	2	1	0	0	0	0	0	1
5	0	3	21	0	0	0	0	47.0	8.0	0	1
`
	pointList  = "47.001 8.001\n47.0 8.0\n47.0 8.01\n47.01 8.0\n47.0 8.0\n"
	surveyPlan = `{"fileType": "Plan", "mission": {"plannedHomePosition": [47, 8, 400], "items": [
{"type": "SimpleItem", "doJumpId": 1, "command": 16, "frame": 3, "params": [0, 0, 0, null, 47.001, 8, 60]},
{"type": "ComplexItem", "complexItemType": "survey", "TransectStyleComplexItem": {"Items": [
	{"type": "SimpleItem", "doJumpId": 2, "command": 16, "frame": 3, "params": [0, 0, 0, null, 47.002, 8, 60]},
	{"type": "SimpleItem", "doJumpId": 3, "command": 206, "frame": 2, "params": [25, 0, 1, 0, 0, 0, 0]},
	{"type": "SimpleItem", "doJumpId": 4, "command": 16, "frame": 0, "params": [0, 0, 0, null], "coordinate": [47.002, 8.01, 480]}]}},
{"type": "ComplexItem", "complexItemType": "StructureScan"},
{"type": "ComplexItem", "complexItemType": "fwLandingPattern"}]},
"geoFence": {"polygons": [{"inclusion": false, "polygon": [[47, 8], [47, 8.01], [47.01, 8]]}],
	"circles": [{"inclusion": true, "circle": {"center": [47, 8], "radius": 2000}}]}}`
)

var field = Origin{Position{47, 8, 390}, PX4Radius}

// laidOut is all that a file comes to.
type laidOut struct {
	Route
	omitted []Omission
	fence   *rollout.Fence
}

func layOut(text string, origin Origin) (out laidOut, err error) {
	plan, err := parsePlan("f", text)
	if err != nil {
		return out, err
	}
	mission, err := NewMission(plan.Mission)
	if err != nil {
		return out, err
	}
	if out.fence, err = PlaceFence(plan.Fence, origin); err != nil {
		return out, err
	}
	out.omitted = mission.Omitted
	out.Route, err = mission.Place(origin, 400, nil)
	return out, err
}

func TestWaypointList(t *testing.T) {
	got := must(layOut(waypointList, field))
	if !slices.Equal(got.Numbers, []int{2, 3, 2, 3}) || fmt.Sprint(got.omitted) != "[item 1 (take-off) item 5 (landing)]" ||
		got.Points[0].Sub(rollout.Vector{North: 1111.95, Down: -70}).Norm() > 0.01 || got.Points[1].Down != -110 {
		t.Errorf("read as %+v", got)
	}
}

func TestSurveyPlan(t *testing.T) {
	got := must(layOut(surveyPlan, field))
	if !slices.Equal(got.Numbers, []int{1, 2, 4}) || got.Points[2].Down != -90 || len(got.omitted) != 4 || got.omitted[1] != (Omission{6, "start of the landing"}) {
		t.Errorf("read as %+v", got)
	}
	if inside, excluded := got.fence.Clearance(rollout.Vector{North: -1900}), got.fence.Clearance(rollout.Vector{North: 100, East: 200}); math.Abs(inside-100) > 0.1 || math.Abs(excluded+100) > 0.1 {
		t.Errorf("the fence's clearances are %g and %g", inside, excluded)
	}
}

func TestEveryFenceFormatGivesTheSameFence(t *testing.T) {
	want := must(layOut(pointList, field)).fence
	if len(want.Zones) != 1 || len(want.Zones[0].Polygon) != 3 || want.Zones[0].Exclude {
		t.Fatalf("read as %+v", want)
	}
	for _, text := range []string{
		"#saved by Mission Planner\n47.0 8.0\n47.0 8.01\n47.01 8.0\n47.0 8.0\n",
		strings.ReplaceAll(pointList, " ", ", "),
		`"` + strings.NewReplacer(" ", `";"`, "\n", "\"\n\"").Replace(pointList) + `"`,
		"QGC WPL 110\n0 0 0 5000 0 0 0 0 47.001 8.001 0 1\n1 0 3 5001 3 0 0 0 47 8 0 1\n2 0 3 5001 3 0 0 0 47 8.01 1 1\n3 0 3 5001 3 0 0 0 47.01 8 2 1",
		`{"fileType": "Plan", "geoFence": {"version": 1, "polygon": [[47, 8], [47, 8.01], [47.01, 8]]}}`,
	} {
		if got, err := layOut(text, field); !reflect.DeepEqual(got.fence, want) {
			t.Errorf("%q gives %+v, %v", text, got.fence, err)
		}
	}
}

func TestUntidyFilesReadLikeCleanOnes(t *testing.T) {
	for _, clean := range []string{waypointList, pointList, surveyPlan} {
		want := must(layOut(clean, field))
		for _, text := range []string{
			strings.ToLower(clean), strings.ToUpper(strings.ReplaceAll(strings.NewReplacer("null", "0", "true", "\x01", "false", "\x02").Replace(clean), "\t", "   ")),
			strings.ReplaceAll(clean, `"command": 16,`, `"command": 16.0,`),
			"\n# Tuesday\n" + strings.ReplaceAll(clean, "\n", "  \n\n  // checked\n"),
		} {
			got, err := layOut(strings.NewReplacer("\x01", "true", "\x02", "false").Replace(text), field)
			if !slices.Equal(got.Points, want.Points) || !slices.Equal(got.Numbers, want.Numbers) || !reflect.DeepEqual(got.fence, want.fence) {
				t.Errorf("%q gives %+v, %v", text, got, err)
			}
		}
	}
}

func TestBadPlansNameThePlaceAndTheCause(t *testing.T) {
	for _, test := range []struct{ text, old, replacement, want string }{
		{"", "", "# nothing", "f: is empty"},
		{"", "", "<kml>", `f: starts with "<kml>"`},
		{waypointList, "110", "100", "f:1: the header"},
		{waypointList, "QGC WPL 110\n", "", `a waypoint file starts with "QGC WPL 110"`},
		{waypointList, "60\t1", "6", "f:4: this row has 11 columns"},
		{waypointList, "47.01\t8.0\t", "47,01\t8,0\t", "f:4: the latitude is \"47,01\"; write a number with a decimal point"},
		{waypointList, "47.01\t8.0\t", "8.0\t47.01\t", "seem swapped"},
		{waypointList, "2\t0\t3\t16", "2\t0\t1\t16", "f:4: item 2: the frame is 1"},
		{waypointList, "2\t0\t3\t16", "2\t0\t10\t16", "f:4: item 2: its height is above terrain (frame 10), but there is no terrain; set terrain.file"},
		{waypointList, "\n3\t", "\n2\t", "f:5: item 2 is already on line 4"},
		{waypointList, "177\t2\t1", "177\t9\t1", "f:6: item 4: it jumps to 9"},
		{waypointList, "177\t2\t1", "177\t2\t1e9", "a whole number up to 32767"},
		{waypointList, "177\t2\t1", "177\t4\t1e18", "a whole number up to 32767"},
		{waypointList, "\t500\t", "\tnan\t", "f:5: item 3: the altitude is NaN"},
		{waypointList, "0\t177", "0\t5001", "the polygon has 2 vertices"},
		{waypointList, "3\t21\t0", "3\t5002\t4", "ends after 1"},
		{pointList, "8.0\n47.0 8.0\n", "8.0\n", "f:4: the polygon is not closed"},
		{pointList, "47.01 8.0\n", "47.01 8.0\n47.01 8.01\n", "edges 2 and 4 cross"},
		{pointList, "47.01 8.0\n", strings.Repeat("47.01 8.0\n", 3000), "more than 2000 vertices"},
		{surveyPlan, `"coordinate": [47`, `"coordinate" [47`, "f:6: not valid JSON"},
		{surveyPlan, `"Plan"`, `"Mission"`, "fileType"},
		{surveyPlan, `"command": 16,`, `"command": "16",`, "item 1: \"string\" is not what a plan has"},
		{surveyPlan, `"frame": 3,`, `"frame": 3.5,`, `item 1: "3.5" is not what a plan has at "Frame"`},
		{surveyPlan, `"frame": 3,`, "", "item 1: it needs a command, a frame"},
		{surveyPlan, `"Items"`, `"Points"`, "item 2: the survey holds no waypoints"},
		{surveyPlan, `"inclusion": false,`, "", `a zone has no "inclusion"`},
		{surveyPlan, "2000", "0", "in geoFence: item 4: the circle's radius is 0"},
		{surveyPlan, "[47, 8, 400]", "[147, 8, 400]", "the home: the latitude is 147"},
		{surveyPlan, `"items": [`, `"items": [` + strings.Repeat(`{"type": "ComplexItem"},`, MaxItems), "more than 10000 items"},
		{surveyPlan, `"items": [`, `"items": ` + strings.Repeat("[", 20_000), "exceeded max depth"},
	} {
		_, err := layOut(strings.Replace(test.text, test.old, test.replacement, 1), field)
		testenv.WantError(t, err, test.want)
	}
}

func TestTheOrderOfFlight(t *testing.T) {
	type step struct {
		command       int
		first, second float64
	}
	fly := step{command: commandWaypoint}
	for want, steps := range map[string][]step{
		"[1 2 2 4 1 2 4]": {fly, fly, {commandJump, 2, 1}, fly, {commandJump, 1, 1}},
		"[1 4]":           {fly, {commandJump, 4, -1}, fly, fly},
		"[1 3 3 3]":       {fly, {commandTag, 7, 0}, fly, {commandJumpToTag, 7, 2}},
		"[1]":             {fly, {command: commandReturn}, fly},
		"[1 2]":           {fly, {command: commandLoiterForEver}, fly},
		"[1 2 2]":         {fly, fly, {commandJump, 2, 1}, {command: commandLandStart}, fly, {command: commandLand}, {command: commandTakeOff}, fly},
		"[]":              {{commandJump, 1, -1}, fly},
	} {
		var items []Item
		for i, step := range steps {
			items = append(items, Item{Number: i + 1, Command: step.command, Params: [4]float64{step.first, step.second}, Position: field.Position})
		}
		mission := must(NewMission(Program{Items: items}))
		numbers := must(mission.Place(field, 0, nil)).Numbers
		if fmt.Sprint(numbers) != want || mission.Endless {
			t.Errorf("%v is flown as %v, want %s", steps, numbers, want)
		}
		for _, item := range items {
			listed := slices.ContainsFunc(mission.Omitted, func(o Omission) bool { return o.Item == item.Number })
			if item.Command <= commandTakeOff && item.Command != commandReturn && listed == slices.Contains(numbers, item.Number) {
				t.Errorf("%s: item %d must be either flown or listed", want, item.Number)
			}
		}
	}
	endless := must(NewMission(Program{Items: []Item{{Number: 1, Command: commandWaypoint, Position: field.Position}, {Number: 2, Command: commandJump, Params: [4]float64{1, -1}}}}))
	if !endless.Endless || len(endless.Waypoints) != endlessWaypoints {
		t.Errorf("a jump for ever gives %d waypoints", len(endless.Waypoints))
	}
}

func TestALegAboveTerrainKeepsItsHeightBetweenWaypoints(t *testing.T) {
	hills := must(OpenElevation(t.Context(), testenv.File(t, "a.asc", grid(0, 0, 50, func(north, _ int) float64 { return 100 * math.Cos(float64(north)/4) })))).Local
	at := func(number int, north float64) Item {
		position := field.Global(rollout.Vector{North: north})
		position.Altitude = 60
		return Item{Number: number, Command: commandWaypoint, Frame: 10, Position: position}
	}
	route := must(must(NewMission(Program{Items: []Item{at(1, -900), at(2, 900)}})).Place(field, 0, hills))
	if count := len(route.Points); count > 40 || route.Numbers[1] != 2 || route.Numbers[count-1] != 2 {
		t.Errorf("the points are numbered %v", route.Numbers)
	}
	for i, to := range route.Points[1:] {
		for share := 0.0; share <= 1; share += 0.05 {
			on := route.Points[i].Add(to.Sub(route.Points[i]).Scale(share))
			if height := -on.Down - hills.Height(on.North, on.East); math.Abs(height-60) > profileTolerance+0.5 {
				t.Fatalf("at %+v the line is %g m above the ground", on, height)
			}
		}
	}
	_, err := must(NewMission(Program{Items: []Item{at(1, 1500)}})).Place(field, 0, hills)
	testenv.WantError(t, err, "item 1: its height is above terrain, but terrain.file has no ground")
}

func TestRealPlans(t *testing.T) {
	for name, want := range map[string]string{
		"FW_mission_1.plan": "1 flown, 4 listed, 0 in the fence", "mavros_simple.plan": "8 flown, 1 listed, 5 in the fence",
		"Dalby-OBC2016.txt": "35 flown, 17 listed, 0 in the fence", "Dalby-OBC2016-fence.txt": "0 flown, 0 listed, 16 in the fence",
	} {
		plan := must(ReadPlan(testenv.Data(t, "missions/"+name)))
		mission := must(NewMission(plan.Mission))
		if got := fmt.Sprintf("%d flown, %d listed, %d in the fence", len(mission.Waypoints), len(mission.Omitted), len(plan.Fence)); got != want {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
}

func FuzzPlan(f *testing.F) {
	for _, text := range []string{waypointList, pointList, surveyPlan} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := layOut(text, field)
		switch {
		case err != nil && !strings.HasPrefix(err.Error(), "f"):
			t.Fatalf("the error has no place: %v", err)
		case err != nil:
		case got.fence != nil && got.fence.Validate() != nil, len(got.Points) != len(got.Numbers), len(got.Points) > MaxItems,
			slices.ContainsFunc(got.Points, func(point rollout.Vector) bool { return !(point.Norm() < 2*MaxRange) }):
			t.Fatalf("took %+v", got)
		}
	})
}

func TestCommentsInAPlanAreNoPartOfIt(t *testing.T) {
	want := must(layOut(surveyPlan, field))
	text := "/* for\nTuesday */" + strings.Replace(strings.ReplaceAll(surveyPlan, "[\n", "[ // it's \"north\"\n"), `"mission"`, `"by": "a // b /* c", /**/ "mission"`, 1)
	if got, err := layOut(text, field); !slices.Equal(got.Points, want.Points) {
		t.Errorf("it gives %+v, %v", got.Points, err)
	}
	_, err := layOut(strings.Replace(text, `"coordinate": [47`, `"coordinate" [47`, 1), field)
	testenv.WantError(t, err, "f:7: not valid JSON")
}

func TestVersion120HasNoHomeRow(t *testing.T) {
	plan := must(parsePlan("f", strings.Replace(waypointList, "110", "120", 1)))
	if plan.Home != nil || len(plan.Mission.Items) != 6 {
		t.Errorf("read as %+v", plan)
	}
}

func TestALandingPatternHasTheItemsThatWouldBeUploaded(t *testing.T) {
	plan := must(parsePlan("f", strings.NewReplacer(`"plannedHome`, `"firmwareType": 12, "plannedHome`, `"survey"`, `"CorridorScan"`, `"fwLandingPattern"`,
		`"fwLandingPattern", "altitudesAreRelative": true, "landingApproachCoordinate": [47.003, 8, 40], "landCoordinate": [47, 8, 0],
		"loiterRadius": 75, "loiterClockwise": false, "stopTakingPhotos": true, "stopVideoPhotos": true`).Replace(surveyPlan)))
	var commands []int
	for _, item := range plan.Mission.Items[5:] {
		commands = append(commands, item.Command)
	}
	approach := plan.Mission.Items[9]
	if !slices.Equal(commands, []int{189, 206, 2001, 2501, 31, 21}) || approach.Number != 10 || approach.Params[1] != -75 || approach.Frame != 3 || plan.Mission.Firmware != PX4 {
		t.Errorf("read as %+v", plan.Mission)
	}
}

func TestAChangeOfSpeedIsReadAsItsFirmwareWould(t *testing.T) {
	for _, test := range []struct {
		firmware    string
		kind, speed float64
		want        float64 // negative if it is not flown
	}{{ArduPlane, 0, 19, 19}, {ArduPlane, 1, 19, -1}, {ArduPlane, 0, -1, -1}, {ArduPlane, 0, -2, 0}, {PX4, 1, 19, 19}, {PX4, 0, -1, 0}} {
		step := must(NewMission(Program{Firmware: test.firmware, Items: []Item{{Command: commandSpeed, Params: [4]float64{test.kind, test.speed}}}})).Steps[0]
		if flown := step.Action == SetSpeed; flown != (test.want >= 0) || flown == (step.Omitted != "") || flown && step.Amount != test.want {
			t.Errorf("%+v is read as %+v", test, step)
		}
	}
}

func TestAJumpThatRenewsRunsAnInnerLoopAgain(t *testing.T) {
	items := make([]Item, 5)
	for i := range items {
		items[i] = Item{Number: i + 1, Command: commandWaypoint, Position: field.Position}
	}
	items[2] = Item{Number: 3, Command: commandJump, Params: [4]float64{2, 2}}
	items[4] = Item{Number: 5, Command: commandJump, Params: [4]float64{1, 1}}
	route := must(must(NewMission(Program{Items: items, RenewsJumps: true})).Place(field, 0, nil))
	if got := fmt.Sprint(route.Numbers); got != "[1 2 2 2 4 1 2 2 2 4]" {
		t.Errorf("it is flown as %s", got)
	}
}

func TestASpeedIsCalibratedAtHome(t *testing.T) {
	mission := must(NewMission(Program{Items: []Item{{Command: commandSpeed, Params: [4]float64{0, 20}}}}))
	for altitude, want := range map[float64]float64{0: 20, 2000: 22.06} {
		if got := must(mission.Place(field, altitude, nil)).Steps[0].Amount; math.Abs(got-want) > 0.01 {
			t.Errorf("at %g m it is flown at %g m/s, want %g", altitude, got, want)
		}
	}
}
