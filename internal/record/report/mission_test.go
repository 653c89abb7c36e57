package report

import (
	"testing"

	"github.com/pimppi/pimppi/internal/record/judge"
)

func TestTheHeadingNamesAPoorCoverage(t *testing.T) {
	for coverage, want := range map[float64]string{0.72: "; NOT COVERED: only 72.0 % of the survey lines", 0.995: ""} {
		if got := Uncovered(&judge.MissionRecord{Survey: &judge.Survey{Coverage: coverage}}); got != want {
			t.Errorf("for %g it says %q", coverage, got)
		}
	}
}
