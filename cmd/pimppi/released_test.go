package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/pimppi/pimppi/internal/record/replay"
	"github.com/pimppi/pimppi/internal/ros/rosargs"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/routing"
	"github.com/pimppi/pimppi/internal/study/bench"
	"github.com/pimppi/pimppi/internal/study/doctor"
	"github.com/pimppi/pimppi/internal/study/fit"
	"github.com/pimppi/pimppi/internal/study/paper"
	"github.com/pimppi/pimppi/internal/testkit/released"
)

func TestReleasedCommandNames(t *testing.T) {
	var lines []string
	for _, command := range newParser().Model.Leaves(true) {
		var required []string
		add := func(name string, value *kong.Value) {
			lines = append(lines, command.FullPath()+" "+name+valueKind(value))
			if value.Enum != "" {
				lines = append(lines, prefixed(command.FullPath()+" "+name+" = ", value.EnumSlice())...)
			}
			if value.Required {
				required = append(required, name)
			}
		}
		for i, argument := range command.Positional {
			add(fmt.Sprint("argument ", i+1), argument)
		}
		for _, option := range ownFlags(command) {
			for _, name := range spellings(option) {
				add(name, option.Value)
			}
		}
		// On one line, since a further one breaks every script.
		lines = append(lines, fmt.Sprintf("%s requires %q", command.FullPath(), slices.Sorted(slices.Values(required))))
	}
	for _, option := range regexp.MustCompile(`(?m)^  (-\S+)`).FindAllStringSubmatch(rosargs.Usage, -1) {
		lines = append(lines, "pimppi_node and pimppi_bridge "+option[1])
	}
	released.Check(t, "commands", lines)
}

// valueKind says what a flag or an argument takes, and whether it takes several.
func valueKind(value *kong.Value) string {
	of := value.Target.Type()
	switch {
	case value.IsBool():
		return ""
	case of.Kind() == reflect.Struct: // It parses itself.
		return " text"
	case of.Kind() != reflect.Slice:
		return " " + released.KindName(of)
	case value.Tag.Sep > 0 && value.Flag != nil:
		return fmt.Sprintf(" %s%c...", released.KindName(of.Elem()), value.Tag.Sep)
	}
	return " " + released.KindName(of.Elem()) + "..."
}

// workplace is a folder with the few inputs that it takes to make every output.
type workplace struct {
	*testing.T
	folder string
}

func newWorkplace(t *testing.T) workplace {
	w := workplace{t, t.TempDir()}
	w.write("s.yaml", "duration: 1\nstart: {}\ngoal: {north: 300, east: 0}\nparams: {samples: 4, steps: 10}")
	w.write("hills.asc", "ncols 2\nnrows 2\nxllcenter 9\nyllcenter 46\ncellsize 0.01\n1 1\n1 1")
	return w
}

func (w workplace) write(name, text string) {
	if err := os.WriteFile(filepath.Join(w.folder, name), []byte(text), 0o600); err != nil {
		w.Fatal(err)
	}
}

// run returns both streams of a command, whose status its callers tell from them.
func (w workplace) run(line string) (result, remarks *bytes.Buffer) {
	result, remarks = &bytes.Buffer{}, &bytes.Buffer{}
	program := exec.CommandContext(w.Context(), "pimppi", strings.Fields(line)...)
	program.Dir, program.Stdout, program.Stderr = w.folder, result, remarks
	_ = program.Run()
	return result, remarks
}

// A run leaves keys out, so they are taken from the types. Those that are quick are run, to show that they print that type.
func TestReleasedJSONNames(t *testing.T) {
	w, flight := newWorkplace(t), &sim.Result{}
	var lines, covered []string
	for _, output := range []struct {
		command, arguments string
		result             any
	}{
		{"sim", "s.yaml --trace t.csv --bag bag", flight},
		{"report", "t.csv --scenario s.yaml", &sim.Result{}},
		{"replay", "bag", &replay.Result{}},
		{"campaign", "obstacles --count 1 --duration 1 --set samples=4", &sim.Summary{}},
		{"terrain height", "hills.asc 46.005 9.005", &groundHeight{}},
		{"route", "s.yaml", &routing.Result{}},
		{"fit", "", &fit.Result{}},
		{"bench", "", &bench.Result{}},
		{"doctor", "", &[]doctor.Finding{}},
		{"paper", "", &[]paper.Table{}},
		{"train", "", &trained{}},
	} {
		covered = append(covered, "pimppi "+output.command)
		lines = append(lines, released.JSONNames(output.command+" $", reflect.TypeOf(output.result).Elem())...)
		if output.arguments != "" {
			result, remarks := w.run(output.command + " --json " + output.arguments)
			decoder := json.NewDecoder(result)
			decoder.DisallowUnknownFields()
			if err := decoder.Decode(output.result); err != nil {
				t.Fatalf("%s prints no %T: %v\n%s", output.command, output.result, err, remarks)
			}
		}
	}
	for channel, orders := range flight.Residuals {
		for order := range orders {
			lines = append(lines, fmt.Sprintf("sim $.residuals.%s.%s object", channel, order))
		}
	}
	for _, command := range newParser().Model.Leaves(true) {
		if slices.ContainsFunc(ownFlags(command), func(f *kong.Flag) bool { return f.Name == "json" }) && !slices.Contains(covered, command.FullPath()) {
			t.Errorf("add what %s --json prints to this test", command.FullPath())
		}
	}
	released.Check(t, "json", lines)
}

func TestReleasedColumnNames(t *testing.T) {
	w := newWorkplace(t)
	var lines []string
	// Numbered, since scripts cut columns by position.
	for _, command := range []string{"sim s.yaml --bag bag", "replay bag"} {
		name := strings.Fields(command)[0]
		_, remarks := w.run(command + " --trace " + name + ".csv")
		trace, err := os.ReadFile(filepath.Join(w.folder, name+".csv"))
		if err != nil {
			t.Fatalf("%v\n%s", err, remarks)
		}
		header, _, _ := strings.Cut(string(trace), "\n")
		for i, column := range strings.Split(header, ",") {
			lines = append(lines, fmt.Sprintf("%s --trace writes %02d %s", name, i+1, column))
		}
	}
	// On one line, since a further column that is needed breaks every file. An empty file earns the list.
	w.write("hills.asc", "ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 100\n1 1\n1 1")
	for _, input := range []struct{ file, command, row string }{
		{"trace.csv", "report trace.csv --scenario s.yaml", ""},
		{"terrain-goals.csv", "campaign terrain --scenes .", ""},
		{"obstacle-goals.csv", "campaign obstacles --scenes .", "0,0,0,0"},
		{"obstacle-spheres.csv", "campaign obstacles --scenes .", ""},
	} {
		w.write(input.file, "")
		_, remarks := w.run(input.command)
		_, columns, listed := strings.Cut(remarks.String(), input.file+": is empty; it needs a header with the columns ")
		if !listed {
			t.Fatalf("an empty %s gives: %s", input.file, remarks)
		}
		w.write(input.file, columns+input.row)
		lines = append(lines, fmt.Sprintf("%s needs %s", input.file, slices.Sorted(strings.SplitSeq(strings.TrimSpace(columns), ","))))
	}
	released.Check(t, "columns", lines)
}
