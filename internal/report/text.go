package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/pimppi/pimppi/internal/sim"
)

const (
	// roundOff is the residual up to which a bound counts as kept.
	roundOff = 1e-9
	// listedFailures is how many flights that were not clean a summary names.
	listedFailures = 20
)

// figure is one measure in words, the same in the terminal and on the page.
type figure struct{ Label, Value string }

func verdict(result sim.Result) string {
	if result.Clean {
		return "clean"
	}
	return "NOT CLEAN: " + result.Failure
}

func flightFigures(result sim.Result) []figure {
	arrival := "not reached"
	if result.Arrival != nil {
		arrival = fmt.Sprintf("reached after %.1f s", *result.Arrival)
	}
	figures := []figure{{"Flight", fmt.Sprintf("%.1f s, %d ticks", result.Duration, result.Ticks)}, {"Goal", arrival}}
	if closest := result.Closest; closest != nil {
		figures = append(figures, figure{"Least clearance", fmt.Sprintf("%.1f m from %s at %.1f s", closest.Clearance, closest.With, closest.Time)})
	}
	return append(figures, metricFigures(result.Metrics)...)
}

func metricFigures(metrics sim.Metrics) []figure {
	figures := []figure{{"Mean distance to goal", fmt.Sprintf("%.1f m", metrics.MeanDistance)}}
	if metrics.InBand != nil {
		figures = append(figures, figure{"In the height band", fmt.Sprintf("%.3f %% of ticks", 100**metrics.InBand)})
	}
	if metrics.PitchRMS != nil {
		figures = append(figures, figure{"Pitch RMS while circling", fmt.Sprintf("%.4f rad", *metrics.PitchRMS)})
	}
	bounds := "kept"
	if metrics.Residuals.Max() > roundOff {
		bounds = "EXCEEDED"
	}
	return append(figures, figure{"Command bounds", fmt.Sprintf("%s (largest residual %.2g)", bounds, metrics.Residuals.Max())})
}

// WriteResult prints one flight for a terminal. The residuals follow only if a bound was exceeded.
func WriteResult(to io.Writer, result sim.Result, channels [3]sim.Channel) error {
	name := strings.Trim(fmt.Sprintf("%q", result.Name), `"`) // No control character reaches the terminal.
	text := name + ": " + verdict(result) + "\n" + figureLines(flightFigures(result))
	if result.Residuals.Max() > roundOff {
		text += residualLines(result.Residuals, channels)
	}
	return writeAligned(to, text)
}

// WriteSummary prints a campaign for a terminal.
func WriteSummary(to io.Writer, summary sim.Summary, channels [3]sim.Channel) error {
	var figures []figure
	if summary.Clearance != nil {
		figures = append(figures, figure{"Least clearance", fmt.Sprintf("%.2f m", *summary.Clearance)})
	}
	figures = append(figures, figure{"Circled the goal", fmt.Sprintf("%d of %d", summary.Circled, summary.Count)})
	text := fmt.Sprintf("%s: %d of %d clean\n", summary.Task, summary.Clean, summary.Count) +
		figureLines(append(figures, metricFigures(summary.Metrics)...)) + residualLines(summary.Residuals, channels)
	var failures []string
	for _, flight := range summary.Flights {
		if !flight.Clean {
			failures = append(failures, flight.Name+": "+verdict(flight))
		}
	}
	if more := len(failures) - listedFailures; more > 0 {
		failures = append(failures[:listedFailures], fmt.Sprintf("and %d more, which --json lists", more))
	}
	if len(failures) > 0 {
		text += "\n" + strings.Join(failures, "\n") + "\n"
	}
	return writeAligned(to, text)
}

func figureLines(figures []figure) (text string) {
	for _, figure := range figures {
		text += "  " + figure.Label + "\t" + figure.Value + "\n"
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
