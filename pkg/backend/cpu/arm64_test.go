//go:build cgo && linux && amd64

package cpu_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

func TestTheNEONBuildAgreesUnderEmulation(t *testing.T) {
	if testing.Short() {
		t.Skip("cross-compiles")
	}
	emulator, binary := testenv.Tool(t, "qemu-aarch64"), filepath.Join(t.TempDir(), "cpu.test")
	build := exec.CommandContext(t.Context(), "go", "test", "-c", "-ldflags=-linkmode=external -extldflags=-static", "-o", binary, ".")
	build.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=1",
		"CC="+testenv.Tool(t, "aarch64-linux-gnu-gcc"), "CXX="+testenv.Tool(t, "aarch64-linux-gnu-g++"))
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	output, err := exec.CommandContext(t.Context(), emulator, binary, "-test.short", "-test.v", "-test.run=Agrees|Unknown|Averages").CombinedOutput()
	if err != nil || !strings.Contains(string(output), "builds: [neon plain]") {
		t.Fatalf("%v\n%s", err, output)
	}
}
