package testenv

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// File writes a file in a folder of its own, which lasts as long as the test, and returns its path.
func File(tb testing.TB, name, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// WantError fails the test unless there is an error that holds these words.
func WantError(tb testing.TB, err error, want string) {
	tb.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		tb.Errorf("got %v, want %q", err, want)
	}
}
