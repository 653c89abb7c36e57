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

	"github.com/pimppi/pimppi/internal/outfile"
	"github.com/pimppi/pimppi/internal/report"
	"github.com/pimppi/pimppi/internal/sim"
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
}

// check tries the outputs before any time is spent. They may replace none of the inputs.
func (f flightFlags) check(scenario *sim.Scenario, inputs ...string) error {
	return outfile.Check([]string{f.Trace, f.Report}, slices.Concat(inputs, []string{scenario.Params.Settings.Terrain.File}))
}

// finish prints the result even if a file cannot be written.
func (f flightFlags) finish(scenario *sim.Scenario, trace sim.Trace, result sim.Result) error {
	err := errors.Join(
		outfile.Write(f.Trace, trace.WriteCSV),
		outfile.Write(f.Report, func(to io.Writer) error { return report.WriteHTML(to, scenario, trace, result) }),
	)
	if f.JSON {
		return outcome(result.Clean, errors.Join(err, printJSON(result)))
	}
	if err = errors.Join(err, report.WriteResult(os.Stdout, result, scenario.Channels())); err == nil && f.Report != "" {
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
