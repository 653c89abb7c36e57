package sim

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Each bars the straight way, which the judge must see too.
func TestEachKindOfShapeAndLayerIsPassed(t *testing.T) {
	const flight = "duration: 60\nstart: {down: -100}\ngoal: {north: 700, east: 0}\n"
	mast := testenv.File(t, "mast.geojson", `{"type":"Feature","properties":{"name":"Sender","height":"500 ft"},"geometry":{"type":"Point","coordinates":[8,47.0027]}}`)
	for scene, straight := range map[string]string{
		"obstacles: [{north: 0, east: 900, down: 0, radius: 1}, {north: 300, east: 0, radius: 0.2, ceiling: 180}]":                                              `hit obstacle "2"`,
		"obstacles: [{id: hall, polygon: [[280, -60], [330, -60], [330, 60], [280, 60]], floor: 20, ceiling: 160}]":                                             `hit obstacle "hall"`,
		"obstacles: [{id: wire, line: [[301, -3000, -130], [301, 0, -100], [400, 3000, -130]], radius: 0.01}]":                                                  `hit obstacle "wire"`,
		"fence: {outside: {polygon: [[300, -5000], [450, -5000], [450, 5000], [300, 5000]], floor: 85}}":                                                        "crossed the fence",
		"fence: {union: true, inside: [{north: 0, east: 0, radius: 300}, {north: 400, east: 0, radius: 300, ceiling: 85}, {north: 750, east: 0, radius: 300}]}": "crossed the fence",
		"origin: {latitude: 47, longitude: 8}\nparams: {obstacles.file: " + mast + "}":                                                                          `hit obstacle "Sender"`,
	} {
		s := must(Parse("s", flight+scene, set("samples=128")))
		var line Trace
		for i := range 200 {
			line = append(line, Tick{Time: time.Duration(i) * time.Second / 5, State: rollout.State{Position: rollout.Vector{North: 3.3 * float64(i), Down: -100}}})
		}
		if failure := s.Score(line).Failure; !strings.HasPrefix(failure, straight) {
			t.Errorf("%s: the straight way gives %q", scene, failure)
		}
		if _, result, err := s.Fly(t.Context(), func() {}); err != nil || !result.Clean || !result.LimitsKept || !result.Completed {
			t.Errorf("%s: %+v, %v", scene, result.Verdict, err)
		}
	}
}

func TestShapesInDoubtAreRefused(t *testing.T) {
	for scene, want := range map[string]string{
		"obstacles: [{north: 1, east: 0, radius: 5}]":                            "a cylinder has a ceiling",
		"obstacles: [{north: 1, east: 0, radius: 5, floor: 3}]":                  "cylinder has no ceiling",
		"obstacles: [{north: 1, east: 0, down: -9, radius: 5, ceiling: 3}]":      `unknown key "down" in cylinder`,
		"obstacles: [{north: 1, east: 0, radius: 5, floor: -9, ceiling: -80}]":   "up is positive",
		"obstacles: [{polygon: [[0, 0], [9, 9]], ceiling: 3}]":                   "encloses nothing",
		"obstacles: [{polygon: 4, ceiling: 3}]":                                  "encloses nothing",
		"obstacles: [{line: [[0, 0], [9, 9]], radius: 3}]":                       "[north, east, down]",
		"obstacles: [{line: [[0, 0, 0]], radius: 3}]":                            "2 points or more",
		"fence: {outside: {north: 0, east: 0, radius: 9, floor: 9, ceiling: 9}}": "under its ceiling",
	} {
		if _, err := Parse("s", ends+scene, set()); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "s:3") {
			t.Errorf("%s: got %v, not %q", scene, err, want)
		}
	}
}

func TestTownsAreCrossedWithNoLimitBroken(t *testing.T) {
	scenes := must(Benchmark{Task: ShapeTask, First: 1, Count: 2, Duration: 100 * time.Second}.Scenarios(set("samples=128")))
	for _, s := range scenes {
		straight := math.Inf(1)
		for _, shape := range s.Shapes {
			for share := 0.0; share < 1; share += 1e-3 {
				straight = min(straight, shape.Clearance(s.Start.Position.Add(s.Goal.Sub(s.Start.Position).Scale(share))))
			}
		}
		if straight > 0 {
			t.Errorf("%s: the straight way is free by %g m", s.Name, straight)
		}
	}
	if summary := must(Campaign(t.Context(), ShapeTask, scenes, func() {})); !summary.AllClean || !summary.LimitsKept || *summary.Clearance > 100 {
		t.Errorf("%d clean, %s, with a clearance of %g m", summary.Clean, summary.Breach, *summary.Clearance)
	}
}
