// Package gpu reaches an NVIDIA GPU through gorgonia.org/cu, from a program that also starts where there
// is no driver, and that never waits for ever on one. Without the cuda build tag the package is empty.
package gpu
