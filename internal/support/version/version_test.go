package version

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

func TestEveryFileThatRepeatsTheNumberAgrees(t *testing.T) {
	for file, want := range map[string]string{
		"msgs/package.xml":             "<version>" + Number + "</version>",
		"packaging/colcon/package.xml": "<version>" + Number + "</version>",
		"CITATION.cff":                 "\nversion: " + Number + "\n",
	} {
		text, err := os.ReadFile(filepath.Join(testenv.Root(t), file))
		if err != nil || !strings.Contains(string(text), want) {
			t.Errorf("%s does not say %q: %v", file, want, err)
		}
	}
}

func TestTheCommitIsNamedWhenKnown(t *testing.T) {
	revision := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef"}
	for want, settings := range map[string][]debug.BuildSetting{
		"":                            nil,
		"0123456789ab, ":              {revision, {Key: "vcs.modified", Value: "false"}},
		"0123456789ab with changes, ": {revision, {Key: "vcs.modified", Value: "true"}},
	} {
		if got := describeCommit(settings); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
