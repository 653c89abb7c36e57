package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/simreport"
	"github.com/pimppi/pimppi/internal/support/outfile"
)

// resultFlags say how a verdict is shown.
type resultFlags struct {
	JSON   bool   `help:"Print the result as JSON."`
	Report string `placeholder:"FILE.html" help:"Write the flight's report, one page that works offline."`
}

// flightFlags add what only a flight that is flown here can leave behind.
type flightFlags struct {
	resultFlags
	Trace string `placeholder:"FILE.csv" help:"Write the state and the commands at every tick."`
	bag   string // the folder to record in, or empty
}

// plantFlags replace the simulated aircraft.
type plantFlags struct {
	PlantCommand string `placeholder:"COMMAND" help:"Fly a flight model of your own: a shell command that talks as docs/plants.md says."`
}

// check tries the outputs before any time is spent. They may replace none of the inputs.
func (f flightFlags) check(scenario *sim.Scenario, inputs ...string) error {
	printNotes(scenario)
	return outfile.Check([]string{f.Trace, f.Report}, slices.Concat(inputs, namedFiles(scenario.Params), scenario.TrackFiles, []string{f.bag}))
}

func printNotes(scenario *sim.Scenario) {
	for _, note := range scenario.Notes {
		if note.Warning {
			warn(note.Text)
		} else {
			fmt.Fprintln(os.Stderr, note.Text)
		}
	}
}

// namedFiles are those that parameters name.
func namedFiles(values *onboard.Values) (files []string) {
	for _, row := range onboard.Table.Rows() {
		if row.Path {
			files = append(files, fmt.Sprint(row.Get(&values.Settings)))
		}
	}
	return files
}

func warn(text string) { fmt.Fprintln(os.Stderr, "warning:", report.Printable(text)) }

// finish prints the result even if a file cannot be written.
func (f flightFlags) finish(scenario *sim.Scenario, trace sim.Trace, result sim.Result, log *report.Log) error {
	err := errors.Join(
		outfile.Write(f.Trace, trace.WriteCSV),
		outfile.Write(f.Report, func(to io.Writer) error { return log.WriteHTML(to, simreport.Summarise(scenario, result)) }),
	)
	if f.JSON {
		return outcome(result.Clean, errors.Join(err, printJSON(result)))
	}
	if err = errors.Join(err, simreport.WriteResult(os.Stdout, scenario, result)); err == nil && f.Report != "" {
		fmt.Println("Report:", f.Report)
	}
	return outcome(result.Clean, err)
}

func outcome(clean bool, err error) error {
	if err == nil && !clean {
		return errFailed
	}
	return err
}

func printJSON(value any) error {
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// count shows how far a job of unknown length has come, once it has taken a while.
func count(what string) (advance, stop func()) {
	period, ending := 10*time.Second, "\n"
	if term.IsTerminal(int(os.Stderr.Fd())) {
		period, ending = 500*time.Millisecond, "\r"
	}
	done, shown, due := 0, false, time.Now().Add(period)
	advance = func() {
		if done++; time.Now().After(due) {
			fmt.Fprint(os.Stderr, done, " ", what, ending)
			shown, due = true, time.Now().Add(period)
		}
	}
	return advance, func() {
		if shown {
			fmt.Fprintln(os.Stderr, done, what)
		}
	}
}

// progress shows a bar on standard error. In a log, where it cannot be redrawn, it shows seldom.
func progress(what string, total int) (advance, stop func()) {
	options := []progressbar.Option{
		progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(what), progressbar.OptionShowCount(),
		progressbar.OptionThrottle(10 * time.Second),
	}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		options = append(options, progressbar.OptionThrottle(100*time.Millisecond))
	}
	bar := progressbar.NewOptions(total, options...)
	// A bar that cannot be drawn is no reason to stop flying.
	return func() { _ = bar.Add(1) }, func() {
		if bar.State().CurrentNum > 0 {
			fmt.Fprintln(os.Stderr)
		}
	}
}
