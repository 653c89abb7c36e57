// Package cpu is the backend that runs the kernel on the processor's vector units, on all cores.
// Its results do not depend on the number of threads. It needs cgo.
package cpu

// Options choose how the backend runs. The zero value is the fastest.
type Options struct {
	Threads int    // 0: one for each core
	Unit    string // one of Units; empty: the first of them
}

// MaxThreads is the most that Options may ask for.
const MaxThreads = 256
