// Package testenv finds the tools and data that some tests need. Where one is missing the test
// skips and names it, except in CI, which provides them all.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips the test for want of something, or fails it when CI is set.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("CI must provide %s", what)
	}
	tb.Skipf("needs %s", what)
}

// Root returns the top folder of the checkout.
func Root(tb testing.TB) string {
	tb.Helper()
	folder, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			return folder
		}
		parent := filepath.Dir(folder)
		if parent == folder {
			tb.Fatal("the test is not running inside the checkout")
		}
		folder = parent
	}
}

// Data returns the path of a file in the outside data folder: $PIMPPI_DATA, or ../shared/data beside the checkout.
func Data(tb testing.TB, name string) string {
	tb.Helper()
	folder := os.Getenv("PIMPPI_DATA")
	if folder == "" {
		folder = filepath.Join(Root(tb), "..", "shared", "data")
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		Missing(tb, name+" in the data folder (set PIMPPI_DATA)")
	}
	return path
}

// Tool returns the path of a program on PATH.
func Tool(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, name+" on PATH")
	}
	return path
}
