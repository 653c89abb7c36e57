// Package released holds tests to the names that a release has promised, which the files in api/ list, one a line.
// A line says all that must stay the same of a name, so a change shows as a line that is gone.
package released

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

var record = flag.Bool("record", false, "record today's names in api/ as released")

// Check fails the test for each line of api/KIND.txt that is not among the current ones.
func Check(tb testing.TB, kind string, current []string) {
	tb.Helper()
	if len(current) == 0 {
		tb.Fatalf("found no %s", kind)
	}
	path := filepath.Join(testenv.Root(tb), "api", kind+".txt")
	if *record {
		lines := slices.Compact(slices.Sorted(slices.Values(current)))
		if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o644); err != nil {
			tb.Fatal(err)
		}
	}
	promised, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	if lost := broken(string(promised), current); len(lost) > 0 {
		tb.Errorf("these lines of api/%s.txt no longer hold, which breaks users:\n%s\nKeep them, or if the break is meant, run: make record-names",
			kind, strings.Join(lost, "\n"))
	}
}

func broken(promised string, current []string) (lost []string) {
	for line := range strings.Lines(promised) {
		if line = strings.TrimSpace(line); !slices.Contains(current, line) {
			lost = append(lost, line)
		}
	}
	return lost
}
