package fit

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/record/report"
)

//go:embed page.html
var pageSource string

var page = template.Must(template.New("page").Parse(pageSource))

// Found words the value and its doubt.
func (e Estimate) Found() string {
	if !e.Told {
		return "cannot tell"
	}
	return strings.TrimSpace(fmt.Sprintf("%.3f ± %.3f %s", e.Value, math.Ceil(1000*e.Doubt)/1000, e.Unit))
}

// Heading names the log.
func (r *Result) Heading() string {
	return fmt.Sprintf("%s: %s, with %.0f s in the air", report.Printable(r.Name), r.Source, r.Airborne)
}

// WriteText prints the figures for people.
func (r *Result) WriteText(to io.Writer) error {
	table := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s\n\n\tFitted, 95 %% sure\tIn use\t\n", r.Heading())
	for _, e := range r.Estimates {
		fmt.Fprintf(table, "%s\t%s\t%.3f\t%s\n", e.Name, e.Found(), e.InUse, e.Note)
	}
	if len(r.Predictions) > 0 {
		fmt.Fprint(table, "\nRMS error on this flight\tFitted\tIn use\n")
	}
	for _, p := range r.Predictions {
		fmt.Fprintf(table, "%s, %s\t%.4f\t%.4f\n", p.Of, p.Unit, p.Fitted, p.InUse)
	}
	return table.Flush()
}

// WriteHTML writes a page that draws the model against the flight. It holds no script and loads nothing.
func (r *Result) WriteHTML(to io.Writer) error { return page.Execute(to, r) }

// WriteParameters writes a parameter file of what the log tells, which must be something.
func (r *Result) WriteParameters(to io.Writer) error {
	section := params.Section{Node: onboard.NodeName}
	for _, e := range r.Estimates {
		line := params.Line{Name: e.Name, Comment: fmt.Sprintf("%s: %s.", e.Found(), e.Note)}
		if !e.Told {
			line.Comment = fmt.Sprintf("The log cannot tell %s: %s.", e.Name, e.Note)
		}
		if e.setting != nil {
			line.Value = math.Round(1000**e.setting) / 1000
		}
		if e.Told && *e.setting != e.Value {
			line.Comment += " This is the cautious end."
		} else if !e.Told && e.setting != nil && strings.HasPrefix(e.Name, "model.lag") {
			line.Comment += " This keeps its sum with the delay as it was."
		}
		section.Lines = append(section.Lines, line)
	}
	return params.WriteFile(to, "Written by pimppi fit from "+r.Heading()+". Each range is 95 % sure.", section)
}
