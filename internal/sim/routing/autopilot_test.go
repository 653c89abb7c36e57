package routing

import (
	"io"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/support/outfile"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestAPlanCarriesTheFence(t *testing.T) {
	scenario, result := routed(t, behindZone)
	result.fence = rollout.NewFence(scenario.Fence.Zones[0], rollout.Zone{Centre: rollout.Vector{North: 700, East: 50}, Radius: 3000})
	path := filepath.Join(t.TempDir(), "r.plan")
	if err := outfile.Write(path, func(to io.Writer) error { return must(FormatOf(path, scenario))(t)(result, to) }); err != nil {
		t.Fatal(err)
	}
	read := must(geo.PlaceFence(must(geo.ReadPlan(path))(t).Fence, result.origin))(t)
	for _, at := range []rollout.Vector{{}, {North: 540, East: 390}, {North: 3500, East: -700}} {
		if got, want := read.WallClearance(at), result.fence.WallClearance(at); math.Abs(got-want) > 0.5 {
			t.Errorf("%+v is %g m inside, not %g m", at, got, want)
		}
	}
	united := rollout.NewFence(rollout.Zone{Radius: 500}, rollout.Zone{Centre: rollout.Vector{North: 800}, Radius: 500})
	united.Union = true
	united.Zones = append(united.Zones, rollout.Zone{Radius: 100, Exclude: true, Heights: &projection.Range{Max: 50}})
	if zones, omitted := exportedFence(united, result.origin); len(zones) > 0 || omitted != 3 {
		t.Errorf("a union and a zone that may be flown over are written as %v", zones)
	}
}

func TestAnAutopilotGetsMoreRoomWhereThereIsAny(t *testing.T) {
	for goal, c := range map[string]struct {
		least float64 // m from the wall
		note  string
	}{"1500": {26, "for the autopilot"}, "620": {16, "let pimppi fly"}} {
		scenario := must(sim.Parse("s.yaml", strings.Replace(behindZone, "1500", goal, 1), asItIs))(t)
		result := must(FindForAutopilot(t.Context(), scenario))(t)
		if !result.Found || !strings.Contains(strings.Join(result.Notes, "\n"), c.note) {
			t.Fatalf("%s: %v, %v", goal, result.Blocked, result.Notes)
		}
		for _, point := range result.Track {
			if metres := scenario.Fence.WallClearance(rollout.Vector(point)); metres < c.least {
				t.Fatalf("%s: it passes %g m from the wall", goal, metres)
			}
		}
	}
}
