// Package nvrtc compiles CUDA source with the NVRTC that is installed, which it loads only when asked.
// Without the cuda build tag the package is empty.
package nvrtc
