// Package simreport puts simulated flights and campaigns into words, for the terminal and for a report.
package simreport

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// listedFailures is how many flights with a fault a summary names.
	listedFailures = 20
	listedEvents   = 20

	meanDistance = "Mean distance to goal"
	inBand       = "In the height band"
)

// Summarise puts a simulated flight's result into words.
func Summarise(scenario *sim.Scenario, result sim.Result) report.Summary {
	good := result.Clean && report.Faults(result.Verdict) == "" && !result.Stalled()
	uncovered := ""
	if result.Mission != nil {
		uncovered = report.Uncovered(&result.Mission.MissionRecord)
	}
	return report.Summary{Name: result.Name, Verdict: verdict(result) + uncovered, Good: good && uncovered == "", Figures: flightFigures(result, scenario.FollowsTerrain())}
}

func verdict(result sim.Result) string {
	if result.Clean {
		return "clean" + report.Faults(result.Verdict) + stall(result)
	}
	return "NOT CLEAN: " + result.Failure + report.Faults(result.Verdict) + stall(result)
}

func flightFigures(result sim.Result, followsTerrain bool) []report.Figure {
	arrival := "not reached"
	if result.Arrival != nil {
		arrival = fmt.Sprintf("reached after %.1f s", *result.Arrival)
	}
	figures := []report.Figure{report.Figuref("Flight", "%.1f s, %d ticks", result.Duration, result.Ticks), report.Figuref("Goal", "%s", arrival)}
	if mission := result.Mission; mission != nil {
		figures = append(figures[:1], missionFigures(mission)...)
	}
	figures = append(figures, routeFigures(result)...)
	figures = append(figures, report.ClearanceFigures(result.Verdict)...)
	if result.FenceClearance != nil {
		figures = append(figures, report.Figuref("Inside the fence by", "%.1f m at least", *result.FenceClearance))
	}
	figures = append(figures, wayOutFigures(result.WayOut)...)
	figures = append(figures, handlingFigures(result.Handling)...)
	if result.UnsafeTicks > 0 {
		figures = append(figures, report.Figuref("No safe plan", "at %d ticks", result.UnsafeTicks))
	}
	for _, metric := range metricFigures(result.Metrics) {
		if metric.Label == inBand && !followsTerrain {
			metric.Label = "Above the floor"
		}
		if metric.Label != meanDistance || result.Mission == nil {
			figures = append(figures, metric)
		}
	}
	return figures
}

func routeFigures(result sim.Result) (figures []report.Figure) {
	if routes := result.Routes; routes != nil && routes.Followed > 0 && routes.Estimate != nil {
		figures = append(figures, report.Figuref("Route", "%.0f m, due at the goal after %.0f s", *routes.Length, *routes.Estimate))
	}
	back := result.Return
	if back == nil {
		return figures
	}
	place, outcome := "home", "did not arrive"
	if back.Rally > 0 {
		place = fmt.Sprintf("to rally point %d", back.Rally)
	}
	if back.Arrival != nil {
		outcome = fmt.Sprintf("arrived at %.0f s", *back.Arrival)
	}
	if back.Blocked != "" {
		return append(figures, report.Figuref("Return", "%s from %.0f s: no way was known then, %s", place, back.Called, outcome))
	}
	return append(figures, report.Figuref("Return", "%s from %.0f s: %.0f m, due at %.0f s, %s", place, back.Called, back.Length, back.Estimate, outcome))
}

func metricFigures(metrics sim.Metrics) []report.Figure {
	figures := []report.Figure{report.Figuref(meanDistance, "%.1f m", metrics.MeanDistance)}
	if metrics.InBand != nil {
		figures = append(figures, report.Figuref(inBand, "%.3f %% of ticks", 100**metrics.InBand))
	}
	if metrics.PitchRMS != nil {
		figures = append(figures, report.Figuref("Pitch RMS while circling", "%.4f rad", *metrics.PitchRMS))
	}
	bounds := "kept"
	if metrics.Residuals.Max() > report.RoundOff {
		bounds = "EXCEEDED"
	}
	return append(figures, report.Figuref("Command bounds", "%s (largest residual %.2g)", bounds, metrics.Residuals.Max()))
}

// WriteResult prints one flight for a terminal. The residuals follow only if a bound was exceeded.
func WriteResult(to io.Writer, scenario *sim.Scenario, result sim.Result) error {
	var more string
	for i, event := range result.Events {
		if i == listedEvents {
			more += fmt.Sprintf("  and %d more events, which --json lists\n", len(result.Events)-i)
			break
		}
		when := fmt.Sprintf("At %.1f s", event.Time)
		if event.Until > event.Time {
			when = fmt.Sprintf("%.1f s to %.1f s", event.Time, event.Until)
		}
		more += "  " + when + "\t" + report.Printable(event.Reason) + "\n"
	}
	if result.Residuals.Max() > report.RoundOff {
		more += residualLines(result.Residuals)
	}
	return Summarise(scenario, result).Write(to, more)
}

func missionFigures(mission *sim.MissionResult) []report.Figure {
	progress := fmt.Sprintf("%d of %d waypoints reached, %d skipped", len(mission.Reached), mission.Waypoints, len(mission.Skipped))
	if !mission.Finished {
		progress += ", not finished"
	}
	figures := []report.Figure{report.Figuref("Mission", "%s", progress)}
	if mission.CrossTrackRMS != nil && mission.Survey == nil {
		figures = append(figures, report.Figuref("Cross-track RMS", "%.1f m on the middle of %d long legs", *mission.CrossTrackRMS, mission.LongLegs))
	}
	return append(figures, report.MissionFigures(&mission.MissionRecord)...)
}

// WriteSummary prints a campaign for a terminal.
func WriteSummary(to io.Writer, summary sim.Summary) error {
	var figures []report.Figure
	if summary.Clearance != nil {
		figures = append(figures, report.Figuref("Least clearance", "%.2f m", *summary.Clearance))
	}
	if summary.LimitMargin != nil {
		figures = append(figures, report.Figuref(report.LimitMargin, "%v, in %s", summary.LimitMargin, summary.Tightest))
	}
	figures = append(figures, wayOutFigures(summary.WayOut)...)
	figures = append(figures, handlingFigures(summary.Handling)...)
	if unsafe := summary.WayOut.UnsafeStarts; unsafe > 0 {
		figures = append(figures, report.Figuref("Started with none", "%d of %d", unsafe, summary.Count))
	}
	switch {
	case summary.Risk != nil:
		return writeRisk(to, summary, figures)
	case summary.Survey != nil:
		figures = append(figures, report.SurveyFigures(summary.Survey)...)
	case summary.Task != sim.RouteTask:
		figures = append(figures, report.Figuref("Circled the goal", "%d of %d", summary.Circled, summary.Count))
	case summary.MedianOverrun != nil:
		figures = append(figures, report.Figuref("Time over the route's estimate", "%.2f at the median, %.2f at worst", *summary.MedianOverrun, *summary.WorstOverrun))
	}
	text := fmt.Sprintf("%d of %d clean", summary.Clean, summary.Count)
	if !summary.LimitsKept {
		text += fmt.Sprintf("; LIMITS NOT KEPT in %d", summary.Count-summary.Kept)
	}
	if summary.Stalled > 0 {
		text += fmt.Sprintf("; STALLED in %d", summary.Stalled)
	}
	if !summary.AllCompleted {
		text += fmt.Sprintf("; %d NOT COMPLETED", summary.Count-summary.Completed)
	}
	head := report.Summary{Name: string(summary.Task), Verdict: text, Figures: append(figures, metricFigures(summary.Metrics)...)}
	text = residualLines(summary.Residuals)
	var unclean, beyond, short []string
	for _, flight := range summary.Flights {
		switch line := report.Printable(flight.Name + ": " + verdict(flight)); {
		case !flight.Clean:
			unclean = append(unclean, line)
		case !flight.LimitsKept || flight.Stalled():
			beyond = append(beyond, line)
		case !flight.Completed:
			short = append(short, line)
		}
	}
	failures := slices.Concat(unclean, beyond, short) // The gravest are not the ones to be cut off.
	if more := len(failures) - listedFailures; more > 0 {
		failures = append(failures[:listedFailures], fmt.Sprintf("and %d more, which --json lists", more))
	}
	if len(failures) > 0 {
		text += "\n" + strings.Join(failures, "\n") + "\n"
	}
	return head.Write(to, text)
}

func wayOutFigures(use sim.WayOutUse) (figures []report.Figure) {
	share := func(ticks int) string { return fmt.Sprintf("%.3g %% of ticks", 100*float64(ticks)/float64(use.Ticks)) }
	if use.Flown > 0 {
		figures = append(figures, report.Figuref("On the way out", "%s, straying at most %.1f m aside and %.1f m in height", share(use.Flown), use.StrayAside, use.StrayHeight))
	}
	if use.Lacking > 0 {
		figures = append(figures, report.Figuref("With no way out", "%s", share(use.Lacking)))
	}
	return figures
}

func residualLines(residuals sim.Residuals) string {
	text := "\n  Residual, mean / max\t" + strings.Join(judge.Orders[:], "\t") + "\n"
	for _, channel := range judge.Channels {
		text += "  " + channel.Name
		for order, name := range judge.Orders {
			residual := residuals[channel.Name][name]
			text += fmt.Sprintf("\t%.2g / %.2g %s", residual.Mean, residual.Max, channel.Units[order])
		}
		text += "\n"
	}
	return text
}

// LogOfTrace shows a flight of which only the trace is known: it has no plans, costs or tick times.
func LogOfTrace(scenario *sim.Scenario, trace sim.Trace) *report.Log {
	log, targets := &report.Log{}, []rollout.Vector{scenario.Goal}
	if scenario.Mission != nil {
		targets = scenario.Route.Points
	}
	add := log.Retrace(&scenario.Params.Settings.Guidance, scenario.World(), scenario.ObstacleIDs, scenario.HomeFloor(), targets)
	for _, tick := range trace {
		add(tick.Time, tick.State, tick.Command)
	}
	return log
}
