package site_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	plateau = "ncols 3\nnrows 3\nxllcenter 7.5\nyllcenter 46.5\ncellsize 0.5\n400 400 400\n400 400 400\n400 400 400\n"
	mission = "QGC WPL 110\n0 1 0 16 0 0 0 0 47 8 395 1\n1 0 3 22 0 0 0 0 0 0 30 1\n2 0 3 16 0 0 0 0 47.01 8 60 1\n"
	circle  = "QGC WPL 110\n0 0 0 5003 2000 0 0 0 47 8 0 1\n"
)

var (
	origin = &geo.Origin{Position: geo.Position{Latitude: 47, Longitude: 8, Altitude: 390}, EarthRadius: geo.PX4Radius}
	home   = &rollout.Vector{Down: -10}
)

// flight holds what guidance would.
type flight struct {
	*testing.T
	*site.Site
	terrain guidance.Terrain
	fence   *rollout.Fence
	mission guidance.Mission
	missing string
}

func open(t *testing.T, change func(*site.Settings)) *flight {
	t.Helper()
	settings := site.DefaultSettings()
	change(&settings)
	opened, err := site.Open(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	return &flight{T: t, Site: opened}
}

// see checks the kinds of the inputs, and that each phrase is said. With no phrase, there must be no warning.
func (f *flight) see(view site.View, inputs string, phrases ...string) {
	f.Helper()
	update := f.Update(f.Context(), view)
	var kinds []string
	for _, input := range update.Inputs {
		kinds = append(kinds, strings.TrimPrefix(fmt.Sprintf("%T", input), "guidance."))
		switch input := input.(type) {
		case guidance.Terrain:
			f.terrain = input
		case guidance.Fence:
			f.fence = input.Fence
		case guidance.Mission:
			f.mission = input
		case guidance.Missing:
			f.missing = input.What
		}
	}
	said := fmt.Sprintf("%+v %v %s", update.Notes, update.Err, f.missing)
	if got := strings.Join(kinds, " "); got != inputs || len(phrases) == 0 && (strings.Contains(said, "Warning:true") || update.Err != nil || f.missing != "") {
		f.Fatalf("the inputs are %q, want %q; it said %s", got, inputs, said)
	}
	for _, phrase := range phrases {
		if !strings.Contains(said, phrase) {
			f.Errorf("it said %s, want %q", said, phrase)
		}
	}
}

func TestGuidanceWaitsUntilEverythingIsPlaced(t *testing.T) {
	f := open(t, func(s *site.Settings) {
		s.Terrain.File, s.Mission, s.Fence.File = testenv.File(t, "a.asc", plateau), testenv.File(t, "m.txt", mission), testenv.File(t, "f.txt", circle)
	})
	f.see(site.View{}, "Missing", "the terrain waits for the origin", "the fence waits", "the mission waits", "above mean sea level", "item 1 (take-off)")
	f.see(site.View{Origin: origin}, "Fence Missing", "waits for the aircraft's position", "waits for the autopilot's home")
	view := site.View{Origin: origin, Home: home, Aircraft: home}
	f.see(view, "Home Terrain Mission Missing")
	f.see(view, "")
	if ground := f.terrain.Grid.Height(0, 0); ground != 10 || f.terrain.Band.Min != 30 || !math.IsInf(f.terrain.Band.Max, 1) || f.mission.Outline[0].Down != -70 {
		t.Errorf("the ground is at %g, the band %v and the path %v", ground, f.terrain.Band, f.mission.Outline)
	}

	view.Home = &rollout.Vector{Down: -11}
	f.see(view, "")
	view.Home = &rollout.Vector{Down: -58}
	f.see(view, "Home Mission", "the autopilot's home is 48 m above the ground")
	if !f.mission.Moved || f.mission.Steps[1].Position.Down != -118 {
		t.Errorf("under a new home the mission is %+v", f.mission)
	}

	// The user's own goal outlives a new origin.
	view.Home, view.Targets = home, []rollout.Vector{{North: 500}}
	view.Origin = &geo.Origin{Position: geo.Position{Latitude: 47.001, Longitude: 8, Altitude: 390}}
	f.see(view, "Home Terrain Fence")
}

func TestHomeReachesGuidanceWithNoFiles(t *testing.T) {
	f := open(t, func(*site.Settings) {})
	f.see(site.View{Origin: origin}, "")
	f.see(site.View{Origin: origin, Home: home}, "Home")
	// A restarted bridge does not know the home at first.
	if f.see(site.View{Origin: origin}, ""); f.Home() != (guidance.Home{Position: *home, Known: true}) {
		t.Errorf("the home is %+v", f.Home())
	}
}

func TestTheAutopilotsOriginWins(t *testing.T) {
	f := open(t, func(s *site.Settings) {
		s.Mission, s.Origin = testenv.File(t, "m.txt", mission), geo.Position{Latitude: 47, Longitude: 8}
	})
	f.see(site.View{}, "Home Mission", "count from an altitude of 395.0 m")
	f.see(site.View{Origin: origin, Home: home}, "Home Mission", "is 390 m from that of the parameters", "altitude of 400.0 m")
}

func TestAFenceForAnotherPlaceWithholdsSetpoints(t *testing.T) {
	f := open(t, func(s *site.Settings) {
		s.Fence.File = testenv.File(t, "f.txt", strings.Replace(circle, "47 8", "8 47", 1))
	})
	if update := f.Update(t.Context(), site.View{Origin: origin}); update.Err == nil || !strings.Contains(f.Missing(), "seem swapped") {
		t.Errorf("the update is %+v", update)
	}
	if update := f.Update(t.Context(), site.View{Origin: origin}); update.Err != nil || f.Missing() == "" {
		t.Errorf("the fault must be reported once, and stay: %+v", update)
	}
}

func TestTheWindowFollowsTheAircraft(t *testing.T) {
	f := open(t, func(s *site.Settings) { s.Terrain.File = testenv.File(t, "a.asc", plateau) })
	reads := 0
	for north := 0.0; north < 6000; north += 20 {
		reads += len(f.Update(t.Context(), site.View{Origin: origin, Aircraft: &rollout.Vector{North: north}}).Inputs)
		if grid := f.Terrain(); grid.Height(north+1400, 0) != 10 || float64(grid.Rows)*grid.Spacing > 6100 {
			t.Fatalf("at %g m north the window starts at %g m, and has %d rows", north, grid.North, grid.Rows)
		}
	}
	if reads != 4 {
		t.Errorf("the file was read %d times in 6 km", reads)
	}
	f.see(site.View{Origin: origin, Aircraft: &rollout.Vector{North: 6000}, Targets: []rollout.Vector{{East: 5000}}}, "Terrain")
	if f.terrain.Grid.Height(0, 5000) != 10 {
		t.Error("the window does not hold a new goal")
	}
	f.see(site.View{Origin: origin, Aircraft: &rollout.Vector{North: 90_000}}, "Terrain", "the aircraft is over unknown ground")
}

func TestAFileThatVanishesLeavesTheLastWindow(t *testing.T) {
	tiff := filepath.Join(t.TempDir(), "a.tif")
	if err := exec.CommandContext(t.Context(), testenv.Tool(t, "gdal_translate"), "-a_srs", "EPSG:4326", testenv.File(t, "a.asc", plateau), tiff).Run(); err != nil {
		t.Fatal(err)
	}
	f := open(t, func(s *site.Settings) { s.Terrain.File = tiff })
	f.see(site.View{Origin: origin, Aircraft: home}, "Terrain")
	if err := os.Rename(tiff, tiff+".away"); err != nil {
		t.Fatal(err)
	}
	f.see(site.View{Origin: origin, Aircraft: &rollout.Vector{North: 2000}}, "", "stays over the ground that was read before")
	if err := os.Rename(tiff+".away", tiff); err != nil {
		t.Fatal(err)
	}
	f.see(site.View{Origin: origin, Aircraft: &rollout.Vector{North: 2200}}, "Terrain")
}

func TestFencesFromEverySourceAreJoined(t *testing.T) {
	f := open(t, func(s *site.Settings) { s.Fence.File, s.Fence.Ceiling = testenv.File(t, "f.txt", circle), 120 })
	sent := rollout.NewFence(rollout.Zone{Centre: rollout.Vector{North: 3000}, Radius: 2000})
	sent.Heights.Min = 20
	view, onlyInFirst := site.View{Origin: origin, Fences: []*rollout.Fence{nil, sent}}, rollout.Vector{Down: -50}
	f.see(view, "Fence")
	if f.fence.Heights.Min != 20 || f.fence.Heights.Max != 120 || f.fence.Clearance(onlyInFirst) >= 0 {
		t.Errorf("joined as %+v", f.fence)
	}
	tooHigh := rollout.NewFence()
	tooHigh.Heights.Min = 500
	f.see(site.View{Origin: origin, Fences: []*rollout.Fence{tooHigh}}, "", "the last one stays")

	united := open(t, func(s *site.Settings) { s.Fence.File, s.Fence.Union = testenv.File(t, "f.txt", circle), true })
	if united.see(view, "Fence"); united.fence.Clearance(onlyInFirst) <= 0 {
		t.Errorf("united as %+v", united.fence)
	}
}

func TestFilesAreCheckedBeforeTheOriginIsKnown(t *testing.T) {
	for _, test := range []struct{ parameter, text, want string }{
		{"mission", strings.Replace(mission, "0 3 16", "0 10 16", 1), "there is no terrain; set terrain.file"},
		{"mission", strings.Replace(mission, "47.01 8", "8 47.01", 1), "seem swapped"},
		{"mission", circle, "name it as fence.file"},
		{"fence.file", mission, "holds no fence"},
		{"fence.file", "47 8\n47.1 8.1\n47 8.1\n47.1 8\n47 8", "cross"},
		{"terrain.file", plateau[:len(plateau)-4], "cut short"},
	} {
		settings := site.DefaultSettings()
		*map[string]*string{"mission": &settings.Mission, "fence.file": &settings.Fence.File, "terrain.file": &settings.Terrain.File}[test.parameter] = testenv.File(t, "f", test.text)
		_, err := site.Open(t.Context(), settings)
		if fault, ok := errors.AsType[*site.Error](err); !ok || fault.Parameter != test.parameter || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s gives %v, want %q", test.parameter, err, test.want)
		}
	}
}

func TestADownloadIsTakenAsAFileIs(t *testing.T) {
	low := strings.Replace(mission, "0 3 16 0 0 0 0 47.01 8 60", "0 10 16 0 0 0 0 47.01 8 20", 1)
	plan, err := geo.ReadPlan(testenv.File(t, "m.txt", low))
	if err != nil {
		t.Fatal(err)
	}
	view := site.View{Origin: origin, Home: home, Aircraft: home, Targets: []rollout.Vector{{North: 500}}}
	f := open(t, func(s *site.Settings) { s.Terrain.File = testenv.File(t, "a.asc", plateau) })
	f.see(view, "Home Terrain", "")
	view.Targets, view.Download = nil, &site.Download{Program: plan.Mission, Start: 1}
	f.see(view, "Mission", "the downloaded mission: not flown by the planner: item 1 (take-off)", "item 2 is 20 m above the ground")
	if f.see(view, ""); f.mission.Start != 1 || f.mission.Moved || f.mission.Steps[1].Position.Down != -30 {
		t.Errorf("it is %+v", f.mission)
	}
	view.Firmware = geo.PX4
	if f.see(view, "Mission"); !f.mission.Moved || f.mission.Firmware != geo.PX4 {
		t.Errorf("on PX4 it is %+v", f.mission)
	}

	bare := open(t, func(*site.Settings) {})
	if bare.see(view, "Home", "is not taken", "there is no terrain"); bare.Missing() != "" {
		t.Errorf("a download that is refused withholds the setpoints: %s", bare.Missing())
	}
}

func TestAnAltitudeBelowHomeIsWarnedOf(t *testing.T) {
	plan, err := geo.ReadPlan(testenv.File(t, "m.txt", strings.Replace(mission, "0 3 16 0 0 0 0 47.01 8 60", "0 0 16 0 0 0 0 47.01 8 100", 1)))
	if err != nil {
		t.Fatal(err)
	}
	view := site.View{Origin: origin, Home: home, Aircraft: home, Download: &site.Download{Program: plan.Mission}}
	open(t, func(*site.Settings) {}).see(view, "Home Mission", "item 2 is 300 m below home")
}
