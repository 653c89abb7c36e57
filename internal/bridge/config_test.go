package bridge

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

func TestTheManualListsTheParameters(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "bridge.md"))
	if err != nil {
		t.Fatal(err)
	}
	if table := Parameters().Markdown(); !strings.Contains(string(page), table) {
		t.Errorf("docs/bridge.md must hold this table:\n%s", table)
	}
}
