package paper

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/sim"
)

func TestEveryPublishedColumnIsWhole(t *testing.T) {
	for _, layout := range layouts {
		for _, column := range layout.columns {
			for _, published := range column.published {
				figures := strings.Fields(published)
				invalid := slices.ContainsFunc(figures, func(figure string) bool { return !json.Valid([]byte(figure)) })
				if !slices.Contains(Planners(), column.variant) || invalid || len(figures) != 0 && len(figures) != len(layout.metrics) {
					t.Errorf("%s, %s: %q for %d metrics", layout.title, column.variant, published, len(layout.metrics))
				}
			}
		}
	}
}

func TestIntervals(t *testing.T) {
	near := func(got, want Estimate, within float64) {
		t.Helper()
		if max(math.Abs(got.Value-want.Value), math.Abs(got.Low-want.Low), math.Abs(got.High-want.High)) > within {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	near(percentage(slices.Repeat([]float64{1}, 30)), Estimate{100, 88.65, 100}, 0.01)
	near(percentage(slices.Repeat([]float64{0, 1}, 50)), Estimate{50, 40.38, 59.62}, 0.01)
	near(average(slices.Repeat([]float64{9, 11}, 200)), Estimate{10, 10 - 1.96/20, 10 + 1.96/20}, 0.01)
	near(maximum(slices.Concat(make([]float64, 29), []float64{3})), Estimate{3, 0, 3}, 0)
}

func TestShardsShareTheFlightsAndAStudyResumes(t *testing.T) {
	samples := "samples=8"
	options := Options{Tasks: Tasks, Count: 3, Duration: time.Second, Planners: []string{"sgf", "zero-2"}, Results: t.TempDir(),
		Setup: func(values *onboard.Values) error { return values.Assign(samples, "the test") }}
	open := func(missing int) *Study {
		t.Helper()
		study, err := Open(options)
		if err != nil {
			t.Fatal(err)
		}
		if got := study.Missing(sim.Shard{}); got != missing {
			t.Fatalf("%d flights are missing, want %d", got, missing)
		}
		return study
	}
	for index, missing := range []int{12, 6} {
		if err := open(missing).Fly(t.Context(), sim.Shard{Index: index + 1, Count: 2}, func() {}); err != nil {
			t.Fatal(err)
		}
	}
	sharded := open(0)
	if err := os.WriteFile(sharded.flights[5].path, []byte(`{"name": "cut sh`), 0o600); err != nil {
		t.Fatal(err)
	}
	resumed := open(1)
	if err := resumed.Fly(t.Context(), sim.Shard{}, func() {}); err != nil {
		t.Fatal(err)
	}
	if got, want := resumed.flights[5].result.MeanDistance, sharded.flights[5].result.MeanDistance; got != want {
		t.Errorf("flown again, a flight's mean distance is %g, not %g", got, want)
	}
	options.Count = 4
	open(4)
	samples = "samples=9"
	open(16)
}
