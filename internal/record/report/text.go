package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/pimppi/pimppi/internal/record/judge"
)

// RoundOff is the residual up to which a bound counts as kept.
const RoundOff = 1e-9

// LimitMargin labels the least margin to a hard limit.
const LimitMargin = "Least margin to a limit"

// Figure is one measure in words, the same in the terminal and on the page.
type Figure struct{ Label, Value string }

// Figuref formats a figure's value as fmt.Sprintf does.
func Figuref(label, format string, values ...any) Figure {
	return Figure{label, fmt.Sprintf(format, values...)}
}

// Summary is the head of a report.
type Summary struct {
	Name, Verdict string
	Good          bool // the verdict has no fault to tell
	Figures       []Figure
}

// Write prints the summary for a terminal, followed by more text whose columns are set apart by tabs.
func (s Summary) Write(to io.Writer, more string) error {
	text := Printable(s.Name) + ": " + Printable(s.Verdict) + "\n"
	for _, figure := range s.Figures {
		text += "  " + figure.Label + "\t" + Printable(figure.Value) + "\n"
	}
	table := tabwriter.NewWriter(to, 0, 0, 3, ' ', 0)
	if _, err := io.WriteString(table, text+more); err != nil {
		return err
	}
	return table.Flush()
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
		figures = append(figures, Figure{LimitMargin, verdict.LimitMargin.String()})
	}
	if verdict.Separation != nil {
		figures = append(figures, Figure{"Nearest traffic", Printable(verdict.Separation.String())})
	}
	return figures
}

// Faults ends a summary's first line. It is empty if the flight kept the limits, stayed well clear and was completed.
func Faults(verdict judge.Verdict) (text string) {
	if !verdict.LimitsKept {
		text = "; LIMITS NOT KEPT: " + verdict.Breach
	}
	if separation := verdict.Separation; separation != nil && separation.NearCollision {
		text += "; NEAR COLLISION with traffic"
	} else if separation != nil && !separation.WellClear {
		text += "; NOT WELL CLEAR of traffic"
	}
	if !verdict.Completed {
		text += "; NOT COMPLETED: " + verdict.Shortfall
	}
	return text
}
