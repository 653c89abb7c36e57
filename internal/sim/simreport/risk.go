package simreport

import (
	"fmt"
	"io"

	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
)

// writeRisk prints a campaign of encounters. Those end before their tasks do, so whether they were completed says nothing.
func writeRisk(to io.Writer, summary sim.Summary, figures []report.Figure) error {
	risk := summary.Risk
	ratio := func(label string, r sim.RiskRatio) report.Figure {
		return report.Figuref(label, "%d with avoidance (%d induced), %d without: a risk ratio of %.3f (%.3f to %.3f)", r.With, r.Induced, r.Without, r.Ratio, r.Low, r.High)
	}
	needless := risk.Needless
	figures = append(figures, ratio("Losses of well clear", risk.WellClear), ratio("Near collisions", risk.NearCollision),
		report.Figuref("Needless manoeuvres", "%d of %d: %.1f %% (%.1f to %.1f)", needless.With, needless.Without, 100*needless.Ratio, 100*needless.Low, 100*needless.High),
		report.Figuref("Least separation", "%.2f times the volume, in %s", risk.Least, risk.Nearest))
	verdict := fmt.Sprintf("%d of %d clean", summary.Clean, summary.Count)
	if !summary.LimitsKept {
		verdict += fmt.Sprintf("; LIMITS NOT KEPT in %d", summary.Count-summary.Kept)
	}
	return report.Summary{Name: string(summary.Task), Verdict: verdict, Figures: figures}.Write(to, "\nIntervals are of 95 % confidence. This is a simulation, and no certification.\n")
}
