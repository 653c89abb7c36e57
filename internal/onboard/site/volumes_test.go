package site_test

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// northOfOrigin writes features in a row, each with a format that takes its number and its latitude.
func northOfOrigin(t *testing.T, count int, spacing float64, format string) string {
	features := make([]string, count)
	for i := range features {
		features[i] = fmt.Sprintf(format, i, origin.Global(rollout.Vector{North: float64(i) * spacing}).Latitude)
	}
	return testenv.File(t, "row.json", "["+strings.Join(features, ",")+"]")
}

const (
	mastAt = `{"type":"Feature","properties":{"name":"M%d","height":50},"geometry":{"type":"Point","coordinates":[8,%.8f]}}`
	zoneAt = `{"type":"Feature","properties":{"identifier":"Z%d","type":"PROHIBITED"},
		"geometry":{"type":"Point","coordinates":[8,%.8f],"extent":{"radius":5},"layer":{"lower":60,"lowerReference":"AGL"}}}`
)

func TestObstaclesAreCutToTheFlightAndStandOnItsGround(t *testing.T) {
	masts := northOfOrigin(t, 100, 990, mastAt)
	f := open(t, func(s *site.Settings) { s.Obstacles.File = masts })
	f.see(site.View{}, "Missing", "obstacles waits for the origin")
	view := site.View{Origin: origin, Aircraft: &rollout.Vector{}}
	f.see(view, "Shapes Missing", "11 of its 100 obstacles", "count from the home's altitude")
	view.Aircraft = &rollout.Vector{North: 3900}
	f.see(view, "")
	view.Aircraft, view.Home = &rollout.Vector{North: 4100}, &rollout.Vector{Down: -25}
	if f.see(view, "Home Shapes", "15 of its"); f.Shapes()[0].Heights.Max != 75 {
		t.Errorf("on the home's level, the first mast is %+v", f.Shapes()[0])
	}
	view.Targets = []rollout.Vector{{North: 50_000}}
	f.see(view, "Shapes", "61 of its")

	f = open(t, func(s *site.Settings) { s.Obstacles.File, s.Terrain.File = masts, testenv.File(t, "a.asc", plateau) })
	if f.see(site.View{Origin: origin, Aircraft: &rollout.Vector{}}, "Terrain Shapes", "11 of its"); f.Shapes()[10].Heights.Max != 60 {
		t.Errorf("on the plateau, the last mast is %+v", f.Shapes()[10])
	}
}

func TestDenseGeozonesAreCutCloserOrElseStopTheFlight(t *testing.T) {
	f := open(t, func(s *site.Settings) { s.Fence.File, s.Fence.Authorised = northOfOrigin(t, 5000, 5, zoneAt), "Z0, Z1" })
	view := site.View{Origin: origin, Aircraft: &rollout.Vector{North: 2}}
	f.see(view, "Fence", "within 3.6 km", `"Z1" is not kept out of`)
	if first := f.fence.Zones[0]; len(f.fence.Zones) != 1200 || !first.Exclude || math.Abs(first.Centre.North-10) > 0.01 || first.Heights.Min != 60 {
		t.Errorf("of %d zones, the first is %+v", len(f.fence.Zones), first)
	}
	if _, zones, err := f.Beyond(t.Context(), geo.Around(30_000, rollout.Vector{})); len(zones) != 4998 {
		t.Errorf("beyond those lie %d zones: %v", len(zones), err)
	}
	view.Aircraft = &rollout.Vector{North: 12_000}
	f.see(view, "Fence", "within 2.4 km")

	f = open(t, func(s *site.Settings) { s.Fence.File = northOfOrigin(t, 2000, 1, zoneAt) })
	f.see(site.View{Origin: origin, Aircraft: &rollout.Vector{}}, "Missing", "too many geozones lie within 4 km")
}

func TestFilesOfTheWrongKindAreBlamed(t *testing.T) {
	zones := northOfOrigin(t, 1, 0, zoneAt)
	for want, change := range map[string]func(*site.Settings){
		`fence.authorised: .*no restricted geozone "Y0"`: func(s *site.Settings) { s.Fence.File, s.Fence.Authorised = zones, "Y0" },
		"fence.authorised: .*names no geozones":          func(s *site.Settings) { s.Fence.Authorised = "Z0" },
		"obstacles.file: .*name the file as fence.file":  func(s *site.Settings) { s.Obstacles.File = zones },
		"fence.file: .*holds no fence":                   func(s *site.Settings) { s.Fence.File = northOfOrigin(t, 1, 0, mastAt) },
	} {
		settings := site.DefaultSettings()
		change(&settings)
		_, err := site.Open(t.Context(), settings)
		if fault, ok := errors.AsType[*site.Error](err); !ok || !regexp.MustCompile(want).MatchString(fault.Parameter+": "+fault.Error()) {
			t.Errorf("got %v, not %s", err, want)
		}
	}
}
