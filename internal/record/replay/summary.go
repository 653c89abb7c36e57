package replay

import (
	"fmt"
	"strings"

	"github.com/pimppi/pimppi/internal/record/report"
)

// Summary puts the result into words, for the terminal and the report.
func (r *Result) Summary() report.Summary {
	s := report.Summary{Name: r.Name, Verdict: "replayed", Good: true}
	add := func(label, format string, values ...any) {
		s.Figures = append(s.Figures, report.Figuref(label, format, values...))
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
		s.Verdict, s.Good = "DIFFERS from the recording", false
		add("Setpoints", "differ at %d of %d ticks, first at %.3f s (tick %d)", r.Differing, r.Compared, r.First.Time, r.First.Tick)
		add("Largest difference", "airspeed %.3g m/s, roll %.3g rad, pitch %.3g rad", r.Largest.Airspeed, r.Largest.Roll, r.Largest.Pitch)
	}
	if r.Inexact != "" {
		add("Need not be exact", "%s", r.Inexact)
	}
	if r.Lost > 0 {
		add("Lost in recording", "%d entries", r.Lost)
	}
	if on := r.FlownOn; on != nil {
		add("Simulated", "from %.1f s, with the %s plant", on.From, on.Plant)
		if s.Verdict, s.Good = "flown on, clean", on.Failure == ""; !s.Good {
			s.Verdict = "flown on, NOT CLEAN: " + on.Failure
		}
	} else if !r.Clean {
		s.Verdict, s.Good = s.Verdict+"; the recorded flight "+r.Failure, false
	}
	if faults := report.Faults(r.Verdict); faults != "" {
		s.Verdict, s.Good = s.Verdict+faults, false
	}
	if r.Log != nil {
		record := r.Log.Mission()
		if uncovered := report.Uncovered(record); uncovered != "" {
			s.Verdict, s.Good = s.Verdict+uncovered, false
		}
		s.Figures = append(s.Figures, report.MissionFigures(record)...)
	}
	s.Figures = append(s.Figures, report.ClearanceFigures(r.Verdict)...)
	add("Limits judged", "for the %.1f s in which our setpoints were flown", r.LimitsJudged)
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
