// Package kernel holds the hot loops of a tick, written once in C++ over a lane type: a CPU
// vector, or one float for each GPU thread. The Go side packs a problem for them and unpacks
// their answer. mppi.Reference is their specification.
//
// Without cgo the package is empty.
package kernel
