package simreport

import (
	"fmt"

	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
)

func handlingFigures(handling *sim.Handling) (figures []report.Figure) {
	if handling == nil {
		return nil
	}
	if handling.StallMargin != nil {
		figures = append(figures, report.Figuref("Least airspeed", "%.2f times the stall speed", *handling.StallMargin))
	}
	return append(figures,
		report.Figuref("Fastest", "%.1f m/s through the air, %.1f up and %.1f down", handling.TopAirspeed, handling.FastestClimb, handling.FastestSink),
		report.Figuref("Off the command, RMS", "%.2f m/s of airspeed, %.3f rad of roll", handling.AirspeedError, handling.RollError))
}

// stall continues a verdict.
func stall(result sim.Result) string {
	if !result.Stalled() {
		return ""
	}
	return fmt.Sprintf("; STALLED for %.1f s", result.Handling.Stalled)
}
