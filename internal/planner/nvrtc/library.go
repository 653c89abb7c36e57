//go:build cuda

package nvrtc

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>

// One caller for each signature in nvrtc.h that is used. A program is a pointer, and a result is 0 for success.
static int get_version(void* f, int* major, int* minor) { return ((int (*)(int*, int*))f)(major, minor); }
static int get_ints(void* f, int* values) { return ((int (*)(int*))f)(values); }
static int get_size(void* f, void* program, size_t* size) { return ((int (*)(void*, size_t*))f)(program, size); }
static int get_bytes(void* f, void* program, void* bytes) { return ((int (*)(void*, char*))f)(program, bytes); }
static int destroy(void* f, void* program) { return ((int (*)(void**))f)(&program); }
static const char* explain(void* f, int result) { return ((const char* (*)(int))f)(result); }
static void* create(void* f, int files, char** texts, char** names, int* result) {
  void* program = NULL;
  *result = ((int (*)(void**, char*, char*, int, char**, char**))f)(&program, texts[0], names[0], files - 1, texts + 1, names + 1);
  return program;
}

// NVRTC borrows SIGINT and SIGTERM, and gives Go's handlers back without their flags. The next Ctrl-C would be a crash.
static int compile(void* f, void* program, int count, char** options) {
  enum { kStandardSignals = 32 };
  struct sigaction actions[kStandardSignals];
  for (int s = 1; s < kStandardSignals; s++) sigaction(s, NULL, &actions[s]);
  const int result = ((int (*)(void*, int, char**))f)(program, count, options);
  for (int s = 1; s < kStandardSignals; s++) sigaction(s, &actions[s], NULL);
  return result;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"unsafe"
)

// PathVariable names the environment variable that may give the library's path.
const PathVariable = "PIMPPI_NVRTC"

// Library is a loaded NVRTC. It stays loaded until the program ends.
type Library struct {
	Path, Version string
	handle        unsafe.Pointer
}

// Load finds NVRTC where the system's loader looks, or in the CUDA toolkit's usual folder.
func Load() (*Library, error) {
	if path := os.Getenv(PathVariable); path != "" {
		library, err := open(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w; set it to the path of libnvrtc.so, or unset it", PathVariable, err)
		}
		return library, nil
	}
	for _, folder := range []string{"", "/usr/local/cuda/lib64/"} {
		for _, suffix := range []string{"", ".13", ".12", ".11.2", ".10.2"} {
			if library, err := open(folder + "libnvrtc.so" + suffix); err == nil {
				return library, nil
			}
		}
	}
	return nil, errors.New("NVRTC (libnvrtc.so) is not installed; install the cuda-nvrtc package that matches the driver, or set " +
		PathVariable + " to its path")
}

func open(path string) (*Library, error) {
	runtime.LockOSThread() // dlerror belongs to a thread.
	defer runtime.UnlockOSThread()
	var text cStrings
	defer text.free()
	library := &Library{Path: path, handle: C.dlopen(text.add(path), C.RTLD_NOW|C.RTLD_LOCAL)}
	if library.handle == nil {
		return nil, errors.New(C.GoString(C.dlerror()))
	}
	var major, minor C.int
	if version := library.function("nvrtcVersion"); version == nil || C.get_version(version, &major, &minor) != 0 {
		return nil, fmt.Errorf("%s is not NVRTC", path)
	}
	library.Version = fmt.Sprintf("%d.%d", major, minor)
	return library, nil
}

// function returns nil for one that this version lacks.
func (l *Library) function(name string) unsafe.Pointer {
	var text cStrings
	defer text.free()
	return C.dlsym(l.handle, text.add(name))
}

// capabilities returns those that the library compiles for, or nothing if it is older than 11.2 and cannot say.
func (l *Library) capabilities() (capabilities []int) {
	var count C.int
	if f := l.function("nvrtcGetNumSupportedArchs"); f == nil || C.get_ints(f, &count) != 0 || count < 1 {
		return nil
	}
	values := make([]C.int, count)
	if C.get_ints(l.function("nvrtcGetSupportedArchs"), &values[0]) != 0 {
		return nil
	}
	for _, value := range values {
		capabilities = append(capabilities, int(value))
	}
	return capabilities
}

// run compiles the first file, which may include the others. The output is "PTX" or "CUBIN".
func (l *Library) run(files []file, options []string, output string) ([]byte, error) {
	var names, texts, flags cStrings
	defer names.free()
	defer texts.free()
	defer flags.free()
	for _, file := range files {
		names.add(file.name)
		texts.add(file.text)
	}
	for _, option := range options {
		flags.add(option)
	}
	var result C.int
	program := C.create(l.function("nvrtcCreateProgram"), C.int(len(files)), &texts[0], &names[0], &result)
	if err := l.check(result); err != nil {
		return nil, err
	}
	defer C.destroy(l.function("nvrtcDestroyProgram"), program)
	if err := l.check(C.compile(l.function("nvrtcCompileProgram"), program, C.int(len(flags)), &flags[0])); err != nil {
		log, _ := l.fetch(program, "ProgramLog") // The first error stands, with or without its log.
		return nil, fmt.Errorf("%w: %s", err, strings.Trim(string(log), "\x00\n"))
	}
	return l.fetch(program, output)
}

func (l *Library) fetch(program unsafe.Pointer, what string) ([]byte, error) {
	var size C.size_t
	if err := l.check(C.get_size(l.function("nvrtcGet"+what+"Size"), program, &size)); err != nil {
		return nil, err
	}
	bytes := make([]byte, size+1)
	return bytes[:size], l.check(C.get_bytes(l.function("nvrtcGet"+what), program, unsafe.Pointer(&bytes[0])))
}

func (l *Library) check(result C.int) error {
	if result == 0 {
		return nil
	}
	return errors.New(C.GoString(C.explain(l.function("nvrtcGetErrorString"), result)))
}

type cStrings []*C.char

func (s *cStrings) add(text string) *C.char {
	*s = append(*s, C.CString(text))
	return (*s)[len(*s)-1]
}

func (s *cStrings) free() {
	for _, text := range *s {
		C.free(unsafe.Pointer(text))
	}
}
