//go:build cuda

package gpu

/*
#cgo LDFLAGS: -ldl
#include <stddef.h>

int pimppi_load_driver(char* reason, size_t length);
const char* pimppi_start_driver(void);
*/
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"sync"

	"gorgonia.org/cu"
)

// ErrNoDriver is the usual state of a machine with no NVIDIA GPU.
var ErrNoDriver = errors.New("no NVIDIA driver (libcuda.so.1) is installed")

var load = sync.OnceValue(func() error {
	var buffer [512]C.char
	if C.pimppi_load_driver(&buffer[0], C.size_t(len(buffer))) != 0 {
		return nil
	}
	if reason := C.GoString(&buffer[0]); !strings.HasPrefix(reason, "libcuda.so.1: cannot open") {
		return fmt.Errorf("the NVIDIA driver does not load: %s; reinstall it", reason)
	}
	return fmt.Errorf("%w; with an NVIDIA GPU, install its driver, or JetPack on a Jetson", ErrNoDriver)
})

// DriverVersion returns the newest CUDA that the driver supports, such as "12.6".
func DriverVersion() (string, error) {
	if err := load(); err != nil {
		return "", err
	}
	version := cu.Version()
	if version < 0 {
		return "", errors.New("the NVIDIA driver does not give its version; reinstall it")
	}
	return fmt.Sprintf("%d.%d", version/1000, version%1000/10), nil
}

// Device describes a GPU.
type Device struct {
	Name       string
	Capability int // 87 for compute capability 8.7
	handle     cu.Device
}

// FindDevice starts the driver, and returns the first GPU that CUDA_VISIBLE_DEVICES leaves. It can hang: call it on a Thread.
func FindDevice() (Device, error) {
	if err := load(); err != nil {
		return Device{}, err
	}
	if failure := C.pimppi_start_driver(); failure != nil {
		return Device{}, fmt.Errorf("the NVIDIA driver finds no usable GPU (%s); check CUDA_VISIBLE_DEVICES, "+
			"that this user is in the video and render groups, and that a container was given the GPU", C.GoString(failure))
	}
	handle, err := cu.GetDevice(0)
	if err != nil {
		return Device{}, fmt.Errorf("opening the GPU: %w", err)
	}
	name, nameErr := handle.Name()
	major, majorErr := handle.Attribute(cu.ComputeCapabilityMajor)
	minor, minorErr := handle.Attribute(cu.ComputeCapabilityMinor)
	if err := errors.Join(nameErr, majorErr, minorErr); err != nil {
		return Device{}, fmt.Errorf("asking what the GPU is: %w", err)
	}
	return Device{Name: name, Capability: 10*major + minor, handle: handle}, nil
}
