package replay

import (
	"fmt"
	"strings"

	"github.com/pimppi/pimppi/internal/report"
)

// Summary puts the result into words, for the terminal and the report.
func (r *Result) Summary() report.Summary {
	s := report.Summary{Name: r.Name, Verdict: "replayed", Clean: true}
	add := func(label, format string, values ...any) {
		s.Figures = append(s.Figures, report.Figure{Label: label, Value: fmt.Sprintf(format, values...)})
	}
	add("Flight", "%.1f s, %d ticks, %d setpoints", r.Duration, r.Ticks, r.Setpoints)
	if len(r.Changed) > 0 {
		add("Changed", "%s", strings.Join(r.Changed, ", "))
	}
	switch {
	case r.Compared == 0:
	case r.First == nil:
		s.Verdict = "replayed bit for bit"
		add("Setpoints", "as recorded at all %d ticks", r.Compared)
	default:
		s.Verdict, s.Clean = "DIFFERS from the recording", false
		add("Setpoints", "differ at %d of %d ticks, first at %.3f s (tick %d)", r.Differing, r.Compared, r.First.Time, r.First.Tick)
		add("Largest difference", "airspeed %.3g m/s, roll %.3g rad, pitch %.3g rad", r.Largest.Airspeed, r.Largest.Roll, r.Largest.Pitch)
	}
	if r.Inexact != "" {
		add("Need not be exact", "%s", r.Inexact)
	}
	if r.Lost > 0 {
		add("Lost in recording", "%d entries", r.Lost)
	}
	closest, failure := r.Log.Verdict()
	if on := r.FlownOn; on != nil {
		add("Simulated", "from %.1f s, with the %s plant", on.From, on.Plant)
		if s.Verdict, s.Clean = "flown on, clean", on.Failure == ""; !s.Clean {
			s.Verdict = "flown on, NOT CLEAN: " + on.Failure
		}
	} else if failure != "" {
		s.Verdict, s.Clean = s.Verdict+"; the recorded flight "+failure, false
	}
	if closest != nil {
		s.Figures = append(s.Figures, report.ClearanceFigure(closest))
	}
	return s
}

// Table shows a difference for a terminal, with tabs between its columns.
func (d *Difference) Table() string {
	text := fmt.Sprintf("\n  Tick %d, at %.3f s\trecorded\treplayed\n", d.Tick, d.Time)
	for _, field := range d.Fields {
		text += "  " + field.Name + "\t" + report.Printable(field.Recorded) + "\t" + field.Replayed + "\n"
	}
	return text
}
