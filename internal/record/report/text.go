package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/sim"
)

const (
	// roundOff is the residual up to which a bound counts as kept.
	roundOff = 1e-9
	// listedFailures is how many flights with a fault a summary names.
	listedFailures = 20
	listedEvents   = 20

	meanDistance = "Mean distance to goal"
	limitMargin  = "Least margin to a limit"
	inBand       = "In the height band"
)

// Figure is one measure in words, the same in the terminal and on the page.
type Figure struct{ Label, Value string }

// Summary is the head of a report.
type Summary struct {
	Name, Verdict string
	Good          bool // the verdict has no fault to tell
	Figures       []Figure
}

// Summarise puts a simulated flight's result into words.
func Summarise(scenario *sim.Scenario, result sim.Result) Summary {
	return Summary{result.Name, verdict(result), result.Clean && Faults(result.Verdict) == "", flightFigures(result, scenario.FollowsTerrain())}
}

// Write prints the summary for a terminal, followed by more text whose columns are set apart by tabs.
func (s Summary) Write(to io.Writer, more string) error {
	return writeAligned(to, Printable(s.Name)+": "+Printable(s.Verdict)+"\n"+figureLines(s.Figures)+more)
}

// Printable escapes what a terminal would take for a command.
func Printable(text string) string {
	var safe strings.Builder
	for _, letter := range text {
		if strconv.IsPrint(letter) {
			safe.WriteRune(letter)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(letter), "'"))
		}
	}
	return safe.String()
}

// ClearanceFigures words the closest call and the least margin to a hard limit, where there are any.
func ClearanceFigures(verdict judge.Verdict) (figures []Figure) {
	if closest := verdict.Closest; closest != nil {
		figures = append(figures, Figure{"Least clearance", fmt.Sprintf("%.1f m from %s at %.1f s", closest.Clearance, closest.With, closest.Time)})
	}
	if verdict.LimitMargin != nil {
		figures = append(figures, Figure{limitMargin, verdict.LimitMargin.String()})
	}
	return figures
}

// Faults ends a summary's first line. It is empty if the limits were kept and the flight was completed.
func Faults(verdict judge.Verdict) (text string) {
	if !verdict.LimitsKept {
		text = "; LIMITS NOT KEPT: " + verdict.Breach
	}
	if !verdict.Completed {
		text += "; NOT COMPLETED: " + verdict.Shortfall
	}
	return text
}

func verdict(result sim.Result) string {
	if result.Clean {
		return "clean" + Faults(result.Verdict)
	}
	return "NOT CLEAN: " + result.Failure + Faults(result.Verdict)
}

func flightFigures(result sim.Result, followsTerrain bool) []Figure {
	arrival := "not reached"
	if result.Arrival != nil {
		arrival = fmt.Sprintf("reached after %.1f s", *result.Arrival)
	}
	figures := []Figure{{"Flight", fmt.Sprintf("%.1f s, %d ticks", result.Duration, result.Ticks)}, {"Goal", arrival}}
	if mission := result.Mission; mission != nil {
		figures = append(figures[:1], missionFigures(mission)...)
	}
	figures = append(figures, ClearanceFigures(result.Verdict)...)
	if result.FenceClearance != nil {
		figures = append(figures, Figure{"Inside the fence by", fmt.Sprintf("%.1f m at least", *result.FenceClearance)})
	}
	figures = append(figures, wayOutFigures(result.WayOut)...)
	if result.UnsafeTicks > 0 {
		figures = append(figures, Figure{"No safe plan", fmt.Sprintf("at %d ticks", result.UnsafeTicks)})
	}
	for _, figure := range metricFigures(result.Metrics) {
		if figure.Label == inBand && !followsTerrain {
			figure.Label = "Above the floor"
		}
		if figure.Label != meanDistance || result.Mission == nil {
			figures = append(figures, figure)
		}
	}
	return figures
}

func metricFigures(metrics sim.Metrics) []Figure {
	figures := []Figure{{meanDistance, fmt.Sprintf("%.1f m", metrics.MeanDistance)}}
	if metrics.InBand != nil {
		figures = append(figures, Figure{inBand, fmt.Sprintf("%.3f %% of ticks", 100**metrics.InBand)})
	}
	if metrics.PitchRMS != nil {
		figures = append(figures, Figure{"Pitch RMS while circling", fmt.Sprintf("%.4f rad", *metrics.PitchRMS)})
	}
	bounds := "kept"
	if metrics.Residuals.Max() > roundOff {
		bounds = "EXCEEDED"
	}
	return append(figures, Figure{"Command bounds", fmt.Sprintf("%s (largest residual %.2g)", bounds, metrics.Residuals.Max())})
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
		more += "  " + when + "\t" + Printable(event.Reason) + "\n"
	}
	if result.Residuals.Max() > roundOff {
		more += residualLines(result.Residuals, scenario.Channels())
	}
	return Summarise(scenario, result).Write(to, more)
}

func missionFigures(mission *sim.MissionResult) []Figure {
	progress := fmt.Sprintf("%d of %d waypoints reached, %d skipped", len(mission.Reached), mission.Waypoints, len(mission.Skipped))
	if !mission.Finished {
		progress += ", not finished"
	}
	figures := []Figure{{"Mission", progress}}
	if mission.CrossTrackRMS != nil {
		figures = append(figures, Figure{"Cross-track RMS", fmt.Sprintf("%.1f m on %d long legs", *mission.CrossTrackRMS, mission.LongLegs)})
	}
	return figures
}

// WriteSummary prints a campaign for a terminal.
func WriteSummary(to io.Writer, summary sim.Summary, channels [3]sim.Channel) error {
	var figures []Figure
	if summary.Clearance != nil {
		figures = append(figures, Figure{"Least clearance", fmt.Sprintf("%.2f m", *summary.Clearance)})
	}
	if summary.LimitMargin != nil {
		figures = append(figures, Figure{limitMargin, summary.LimitMargin.String() + ", in " + summary.Tightest})
	}
	figures = append(figures, wayOutFigures(summary.WayOut)...)
	if unsafe := summary.WayOut.UnsafeStarts; unsafe > 0 {
		figures = append(figures, Figure{"Started with none", fmt.Sprintf("%d of %d", unsafe, summary.Count)})
	}
	figures = append(figures, Figure{"Circled the goal", fmt.Sprintf("%d of %d", summary.Circled, summary.Count)})
	text := fmt.Sprintf("%s: %d of %d clean", summary.Task, summary.Clean, summary.Count)
	if !summary.LimitsKept {
		text += fmt.Sprintf("; LIMITS NOT KEPT in %d", summary.Count-summary.Kept)
	}
	if !summary.AllCompleted {
		text += fmt.Sprintf("; %d NOT COMPLETED", summary.Count-summary.Completed)
	}
	text += "\n" + figureLines(append(figures, metricFigures(summary.Metrics)...)) + residualLines(summary.Residuals, channels)
	var unclean, beyond, short []string
	for _, flight := range summary.Flights {
		switch line := Printable(flight.Name + ": " + verdict(flight)); {
		case !flight.Clean:
			unclean = append(unclean, line)
		case !flight.LimitsKept:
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
	return writeAligned(to, text)
}

func wayOutFigures(use sim.WayOutUse) (figures []Figure) {
	share := func(ticks int) string { return fmt.Sprintf("%.3g %% of ticks", 100*float64(ticks)/float64(use.Ticks)) }
	if use.Flown > 0 {
		figures = append(figures, Figure{"On the way out", fmt.Sprintf("%s, straying at most %.1f m aside and %.1f m in height", share(use.Flown), use.StrayAside, use.StrayHeight)})
	}
	if use.Lacking > 0 {
		figures = append(figures, Figure{"With no way out", share(use.Lacking)})
	}
	return figures
}

func figureLines(figures []Figure) (text string) {
	for _, figure := range figures {
		text += "  " + figure.Label + "\t" + Printable(figure.Value) + "\n"
	}
	return text
}

func residualLines(residuals sim.Residuals, channels [3]sim.Channel) string {
	text := "\n  Residual, mean / max\t" + strings.Join(sim.Orders[:], "\t") + "\n"
	for _, channel := range channels {
		text += "  " + channel.Name
		for order, name := range sim.Orders {
			residual := residuals[channel.Name][name]
			text += fmt.Sprintf("\t%.2g / %.2g %s", residual.Mean, residual.Max, channel.Units[order])
		}
		text += "\n"
	}
	return text
}

func writeAligned(to io.Writer, text string) error {
	table := tabwriter.NewWriter(to, 0, 0, 3, ' ', 0)
	if _, err := io.WriteString(table, text); err != nil {
		return err
	}
	return table.Flush()
}
