// Package cuda is the backend that runs the kernel on an NVIDIA GPU. It needs the cuda build tag and
// the flags in docs/cuda.md; a program that is built so still starts where there is no driver.
//
// It has been tested against a stand-in for the driver, and has not run on a physical GPU.
package cuda

import "time"

// Options choose how the backend runs. The zero value is ready.
type Options struct {
	// Timeout is how long Solve waits for a tick of up to 1024 samples of 100 steps; 0 means DefaultTimeout.
	// A larger tick gets more in proportion, and so does one that allocates or brings new terrain.
	Timeout time.Duration
}

// DefaultTimeout is one period at 50 Hz.
const DefaultTimeout = 20 * time.Millisecond
