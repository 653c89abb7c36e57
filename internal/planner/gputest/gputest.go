//go:build cuda

package gputest

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>

static void* in_driver(const char* name) {
  void* driver = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
  return driver ? dlsym(driver, name) : driver;
}
static int present(void) { return in_driver("double_arrange") != 0; }
static void arrange(int fault, int pass) { ((void (*)(int, int))in_driver("double_arrange"))(fault, pass); }
static const char* calls(void) { return ((const char* (*)(void))in_driver("double_calls"))(); }
*/
import "C"

import (
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

// Fault is something that goes wrong in the driver. double/faults.h has the same list.
type Fault int

// Fail and Hang strike one call. The others spoil every download from then on.
const (
	None Fault = iota
	Fail
	Hang // until the next Arrange, or the end of the test
	AnswerNaN
	AnswerZeros
	AnswerStale   // the download copies nothing
	AnswerShifted // the best sample is believable, but not the one whose cost is given
)

// Arrange lets some calls pass, and strikes the next with a fault. The double is shared, so such tests run one at a time.
func Arrange(tb testing.TB, fault Fault, pass int) {
	tb.Helper()
	if C.present() == 0 {
		testenv.Missing(tb, `the test double of the driver (run "make test-cuda")`)
	}
	C.arrange(C.int(fault), C.int(pass))
	tb.Cleanup(func() { C.arrange(C.int(None), -1) })
}

// Calls returns the driver's calls since Arrange, by names such as "cuMemAlloc".
func Calls() []string { return strings.Fields(strings.ReplaceAll(C.GoString(C.calls()), "_v2", "")) }
