//go:build cuda

package nvrtc_test

import (
	"bytes"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pimppi/pimppi/internal/planner/kernel"
	"github.com/pimppi/pimppi/internal/planner/nvrtc"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

// load gives the test a cache of its own.
func load(t *testing.T) (library *nvrtc.Library, cache string) {
	t.Helper()
	cache = t.TempDir()
	t.Setenv("XDG_CACHE_HOME", cache)
	library, err := nvrtc.Load()
	if err != nil {
		testenv.Missing(t, `NVRTC (run "make test-cuda")`)
	}
	return library, cache
}

func TestTheKernelSpillsNothing(t *testing.T) {
	library, _ := load(t)
	ptxas := testenv.Tool(t, "ptxas")
	for _, capability := range []string{"53", "72", "87", "89"} {
		t.Run(capability, func(t *testing.T) {
			t.Parallel()
			ptx, err := library.Compile(kernel.Sources, kernel.DeviceUnit, "compute_"+capability)
			if err != nil {
				t.Fatal(err)
			}
			if bytes.Contains(ptx, []byte(".f64")) {
				t.Error("the kernel uses float64, which is 32 times slower on a Jetson")
			}
			folder := t.TempDir()
			if err := os.WriteFile(filepath.Join(folder, "k.ptx"), bytes.TrimRight(ptx, "\x00"), 0o600); err != nil {
				t.Fatal(err)
			}
			assemble := exec.CommandContext(t.Context(), ptxas, "-v", "-arch", "sm_"+capability, "-o", "k.cubin", "k.ptx")
			assemble.Dir = folder
			report, err := assemble.CombinedOutput()
			if err != nil {
				t.Fatalf("%v: %s", err, report)
			}
			for entry := range kernel.DeviceEntries {
				found := regexp.MustCompile(`properties for ` + entry + `\s+(.*)\n.*Used (\d+ registers)`).FindSubmatch(report)
				if found == nil || string(found[1]) != "0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" {
					t.Fatalf("%s does not stay in registers:\n%s", entry, report)
				}
				t.Logf("%s: %s", entry, found[2])
			}
		})
	}
}

func program(value string) fstest.MapFS {
	return fstest.MapFS{
		"unit.cu": {Data: []byte("#include \"value.h\"\nextern \"C\" __global__ void set(int* x) { *x = VALUE; }\n")},
		"value.h": {Data: []byte("#define VALUE " + value + "\n")},
	}
}

func TestTheCacheIsUsedOnlyWhenItIsRight(t *testing.T) {
	library, cache := load(t)
	compile := func(value, target string) []byte {
		t.Helper()
		image, err := library.Compile(program(value), "unit.cu", target)
		if err != nil {
			t.Fatal(err)
		}
		return image
	}
	first := compile("1", "sm_87")
	files, _ := filepath.Glob(filepath.Join(cache, "pimppi", "*"))
	if len(files) != 1 {
		t.Fatalf("the cache holds %v", files)
	}
	longAgo := time.Unix(1e9, 0)
	if err := os.Chtimes(files[0], longAgo, longAgo); err != nil {
		t.Fatal(err)
	}
	again := compile("1", "sm_87")
	if info, err := os.Stat(files[0]); err != nil || !info.ModTime().Equal(longAgo) || !bytes.Equal(again, first) {
		t.Errorf("the same source was compiled again (%v)", err)
	}
	if bytes.Equal(compile("2", "sm_87"), first) || bytes.Equal(compile("1", "sm_72"), first) {
		t.Error("another header or target got the cached image")
	}
	for _, length := range []int64{0, 100} {
		if err := os.Truncate(files[0], length); err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(compile("1", "sm_87"), first) {
			t.Errorf("a file cut to %d bytes was used", length)
		}
	}
	t.Setenv("XDG_CACHE_HOME", files[0]) // Not a folder, so nothing can be written.
	if !bytes.Equal(compile("1", "sm_87"), first) {
		t.Error("the image differs without a cache")
	}
}

func TestSignalsWorkAfterCompiling(t *testing.T) {
	library, _ := load(t)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	defer signal.Stop(signals)
	if _, err := library.Compile(program("1"), "unit.cu", "sm_87"); err != nil {
		t.Fatal(err)
	}
	// A signal must find Go code running, on its small stack, to do harm.
	for _, sent := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		runtime.LockOSThread()
		_, _, errno := syscall.RawSyscall(syscall.SYS_TGKILL, uintptr(os.Getpid()), uintptr(syscall.Gettid()), uintptr(sent))
		runtime.UnlockOSThread()
		if errno != 0 {
			t.Fatal(errno)
		}
		if got := <-signals; got != sent {
			t.Errorf("sent %v, got %v", sent, got)
		}
	}
}

func TestTargets(t *testing.T) {
	library, _ := load(t)
	for capability, want := range map[int]string{87: "sm_87", 79: "compute_75", 20: ""} {
		if got, err := library.Target(capability); got != want || (err != nil) != (want == "") {
			t.Errorf("capability %d gave %q, %v; want %q", capability, got, err, want)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	library, _ := load(t)
	if _, err := library.Compile(program("nonesuch"), "unit.cu", "sm_87"); err == nil || !strings.Contains(err.Error(), `"nonesuch" is undefined`) {
		t.Errorf("bad source gave %v", err)
	}
	for path, cause := range map[string]string{filepath.Join(t.TempDir(), "gone.so"): "No such file", "libm.so.6": "is not NVRTC"} {
		t.Setenv(nvrtc.PathVariable, path)
		if _, err := nvrtc.Load(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s gave %v", path, err)
		}
	}
}
