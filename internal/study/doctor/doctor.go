// Package doctor says what this machine offers the planner, and how to get what it lacks.
package doctor

import (
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/pimppi/pimppi/pkg/backend/cpu"
)

// State is the verdict on one thing.
type State string

// Only Broken is a failure: the planner flies without a GPU, and is simulated without ROS.
const (
	OK      State = "ok"
	Missing State = "missing"
	Broken  State = "broken"
)

// Finding is one line of the report. Unless it is OK, Detail gives the cause and the cure.
type Finding struct {
	Name         string  `json:"name"`
	State        State   `json:"state"`
	Detail       string  `json:"detail"`
	Milliseconds float64 `json:"median_ms,omitempty"` // of a tick
}

// Examine looks at the machine, and times a tick on each backend that can run.
func Examine() []Finding {
	gpu := examineGPU()
	findings := slices.Concat([]Finding{examineProcessor()}, gpu, []Finding{examineROS(), timeBackend("reference")})
	if len(cpu.Units()) > 0 {
		findings = append(findings, timeBackend("cpu"))
	}
	if !slices.ContainsFunc(gpu, func(f Finding) bool { return f.State != OK }) {
		findings = append(findings, timeBackend("cuda"))
	}
	return findings
}

// Healthy reports whether all that is there works.
func Healthy(findings []Finding) bool {
	return !slices.ContainsFunc(findings, func(f Finding) bool { return f.State == Broken })
}

// Write prints the findings as a table.
func Write(to io.Writer, findings []Finding) error {
	table := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	for _, finding := range findings {
		fmt.Fprintf(table, "%s\t%s\t%s\n", finding.Name, finding.State, strings.ReplaceAll(finding.Detail, "\n", "\n\t\t"))
	}
	return table.Flush()
}

func examineProcessor() Finding {
	const name = "vector unit"
	units := cpu.Units()
	if len(units) == 0 {
		return Finding{Name: name, State: Missing, Detail: `this build has only the slow reference backend; install g++, and run "make build"`}
	}
	return Finding{Name: name, State: OK, Detail: fmt.Sprintf("%s, on %d %s cores", units[0], runtime.GOMAXPROCS(0), runtime.GOARCH)}
}
