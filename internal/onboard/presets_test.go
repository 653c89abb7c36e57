package onboard

import (
	"testing"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

func TestAChangeOfPresetLeavesNothingBehind(t *testing.T) {
	choose := func(values *Values, preset string) *Values {
		if err := values.Set("preset", preset, textfile.Place{}); err != nil {
			t.Fatal(err)
		}
		if err := values.Check(); err != nil {
			t.Fatalf("%s: %v", preset, err)
		}
		return values
	}
	for _, first := range presetNames() {
		for _, second := range presetNames() {
			got, want := choose(choose(Table.New(), first), second), choose(Table.New(), second)
			if err := got.Settings.Guidance.Validate(); err != nil || got.Settings != want.Settings {
				t.Errorf("%s after %s: %v\n got %+v\nwant %+v", second, first, err, got.Settings, want.Settings)
			}
		}
	}
}

func TestAPresetFollowsTheTerrainAndYieldsToTheUser(t *testing.T) {
	for text, want := range map[string][2]float64{
		"preset: paper":                                       {1, 1000},
		"{preset: paper, terrain.file: a.asc}":                {4.5, 1000},
		"{weights.goal: 2, preset: sgf, terrain.file: a.asc}": {2, 4000},
	} {
		values, err := load(t, text)
		if planner := values.Settings.Guidance.Planner; err != nil || [2]float64{planner.Weights.Goal, float64(planner.Samples)} != want {
			t.Errorf("%s: %v, goal %g, %d samples", text, err, planner.Weights.Goal, planner.Samples)
		}
	}
}
