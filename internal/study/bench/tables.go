package bench

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// table is a part of the result in words, for the terminal and the page alike.
type table struct {
	Title   string
	Heading []string
	Rows    [][]string
}

func (t *table) add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		if number, is := cell.(float64); is {
			cell = threeDigits(number)
		}
		row[i] = fmt.Sprint(cell)
	}
	t.Rows = append(t.Rows, row)
}

func threeDigits(x float64) string {
	if x == 0 {
		return "0"
	}
	return strconv.FormatFloat(x, 'f', min(max(2-int(math.Floor(math.Log10(math.Abs(x)))), 0), 3), 64)
}

// tables leaves out what the curves show, unless everyTick is set.
func (r *Result) tables(everyTick bool) (tables []table) {
	ticks := table{Title: "A whole tick, ms", Heading: []string{"preset", "backend", "threads", "samples", "steps", "spheres", "also", "median", "p99", "in backend", "allocations", "runs"}}
	for _, t := range r.Ticks {
		if usual := r.presets[t.Preset]; everyTick || t.Samples == usual.Samples && t.Steps == usual.Steps && t.Obstacles == usual.Obstacles {
			ticks.add(t.Preset, t.Backend, t.Threads, t.Samples, t.Steps, t.Obstacles, string(t.Ground)+t.pace(), t.Median, t.P99, t.Solve, int(t.Allocations), t.Runs)
		}
	}
	stages := table{Title: "Its stages on one thread, ms", Heading: []string{"preset", "backend", "steps", "pack", "sample", "project", "roll out", "average", "guidance", "FMA peak, GFLOP/s"}}
	for _, s := range r.Stages {
		stages.add(s.Preset, s.Backend, s.Steps, s.Pack, s.Sample, s.Project, s.RollOut, s.Average, s.Guidance, s.Peak)
	}
	peers := table{Title: "Peers, ms", Heading: []string{"peer", "median", "p99", "runs", "versions"}}
	for _, p := range r.Peers {
		peers.add(p.Name, p.Median, p.P99, p.Runs, p.Versions)
	}
	accuracy := table{Title: "The default projection's distance from the exact one, % of the channel's range",
		Heading: []string{"problems", "outside the bounds", "median", "p99", "worst", "worst violation"}}
	if a := r.Projection; a != nil {
		accuracy.add(a.Problems, a.Outside, 100*a.Median, 100*a.P99, 100*a.Worst, fmt.Sprintf("%.1e", 100*a.Violation))
	}
	ratios := table{Title: "Ratios", Heading: []string{"of", "ratio", "goal", ""}}
	for _, ratio := range r.Ratios {
		goal, verdict := ratio.verdict()
		ratios.add(ratio.Name, ratio.Value, goal, verdict)
	}
	notTimed := table{Title: "Not timed", Heading: []string{"preset: reason"}}
	for _, reason := range r.NotTimed {
		notTimed.add(reason)
	}
	for _, t := range []table{notTimed, ticks, stages, peers, accuracy, ratios} {
		if len(t.Rows) > 0 {
			tables = append(tables, t)
		}
	}
	return tables
}

// WriteText writes the result for a terminal.
func (r *Result) WriteText(to io.Writer) error {
	columns := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, r.Machine)
	for _, t := range r.tables(false) {
		fmt.Fprintf(columns, "\n%s\n", t.Title)
		for _, row := range append([][]string{t.Heading}, t.Rows...) {
			fmt.Fprintln(columns, "  "+strings.Join(row, "\t"))
		}
	}
	return columns.Flush()
}
