//go:build cuda

package doctor_test

import (
	"bytes"
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/planner/gputest"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

// One pimppi, built as "make build" builds it, meets each kind of machine.
func TestOneProgramOnEveryMachine(t *testing.T) {
	gputest.Arrange(t, gputest.None, 0)
	program, brokenDriver := filepath.Join(t.TempDir(), "pimppi"), t.TempDir()
	build := exec.CommandContext(t.Context(), "go", "build", "-tags", "cuda", "-o", program, "./cmd/pimppi")
	build.Dir = testenv.Root(t)
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	checkStandsAlone(t, program)
	scenario := filepath.Join(brokenDriver, "short.yaml")
	for path, text := range map[string]string{scenario: "duration: 2\nstart: {yaw: 0}\ngoal: {north: 300, east: 0}", filepath.Join(brokenDriver, "libcuda.so.1"): ""} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	fault := func(fault gputest.Fault) string { return fmt.Sprintf("PIMPPI_DOUBLE_FAULT=%d,0", fault) }
	const noDriver = "LD_LIBRARY_PATH="
	auto, cuda, doctor := []string{"sim", scenario}, []string{"sim", scenario, "--backend", "cuda"}, []string{"doctor"}
	for _, test := range []struct {
		setting   string
		arguments []string
		status    int
		want      string
	}{
		{fault(gputest.None), doctor, 0, `(?s)vector unit +ok.*driver +ok +for CUDA 12.9.*test double, compute capability 8.7.*NVRTC +ok +12.9.*tick on cuda +ok +\d`},
		{fault(gputest.AnswerZeros), doctor, 1, `tick on cuda +broken .*failed its self-test`},
		{fault(gputest.Fail), cuda, 2, `no usable GPU \(CUDA_ERROR_NO_DEVICE\).*video and render groups`},
		{"PIMPPI_NVRTC=gone.so", cuda, 2, `PIMPPI_NVRTC: gone.so`},
		{noDriver + brokenDriver, cuda, 2, `driver does not load: .*too short`},
		{noDriver + brokenDriver, auto, 0, `(?i)clean`},
		{noDriver, auto, 0, `(?i)clean`},
		{noDriver, cuda, 2, `no NVIDIA driver \(libcuda.so.1\) is installed`},
		{noDriver, doctor, 0, `(?s)driver +missing .*install its driver.*tick on cpu +ok`},
	} {
		t.Run("", func(t *testing.T) {
			if test.setting == noDriver && hasDriver() {
				t.Skip("this machine has a driver")
			}
			run := exec.CommandContext(t.Context(), program, test.arguments...)
			run.Env = append(os.Environ(), "PIMPPI_CUDA_TIMEOUT=1m", test.setting)
			output, _ := run.CombinedOutput()
			if run.ProcessState.ExitCode() != test.status || !regexp.MustCompile(test.want).Match(output) {
				t.Errorf("%s pimppi %v: %v, want %d and %s:\n%s", test.setting, test.arguments, run.ProcessState, test.status, test.want, output)
			}
		})
	}
}

func hasDriver() bool {
	libraries, _ := exec.Command("/sbin/ldconfig", "-p").Output()
	return bytes.Contains(libraries, []byte("libcuda.so.1"))
}

// checkStandsAlone fails a program that needs a CUDA library to start, offers the driver its own functions, or holds the double.
func checkStandsAlone(t *testing.T, program string) {
	t.Helper()
	content, err := os.ReadFile(program)
	if err != nil {
		t.Fatal(err)
	}
	file, err := elf.NewFile(bytes.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	libraries, _ := file.ImportedLibraries()
	if len(libraries) == 0 || slices.ContainsFunc(libraries, func(name string) bool { return strings.Contains(name, "cuda") || strings.Contains(name, "nvrtc") }) {
		t.Errorf("the program needs %v", libraries)
	}
	symbols, _ := file.DynamicSymbols()
	for _, symbol := range symbols {
		if symbol.Name == "cuInit" || strings.HasPrefix(symbol.Name, "cuMem") {
			t.Errorf("%s is a dynamic symbol", symbol.Name)
		}
	}
	if bytes.Contains(content, []byte("double_arrange")) || bytes.Contains(content, []byte("PIMPPI_DOUBLE_FAULT")) {
		t.Error("the program holds a part of the test double")
	}
}
