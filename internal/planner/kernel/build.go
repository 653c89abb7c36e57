package kernel

/*
#cgo CXXFLAGS: -std=gnu++17 -O2 -g0 -Wno-psabi
#cgo noescape explore
#cgo nocallback explore
#cgo noescape average
#cgo nocallback average
#include "build.h"

static void explore(const Build* build, const Job* job, const float* heights, int first, int last, float* least_cost, float* scratch, float* tiles) {
  build->explore(job, heights, first, last, kRollout, least_cost, scratch, tiles);
}

static void average(const Build* build, const Job* job, float* tiles, float* scratch, Answer* answer) {
  build->average(job, tiles, scratch, answer);
}
*/
import "C"

import "unsafe"

// Build is the kernel compiled for one kind of vector unit.
type Build struct {
	Name  string
	entry *C.Build
}

// Builds returns those that this processor can run, fastest first.
func Builds() []Build {
	return append(vectorBuilds(), Build{"plain", &C.pimppi_plain})
}

// Lanes returns the number of samples in a tile.
func (b Build) Lanes() int { return int(b.entry.lanes) }

// Scratch returns a thread's scratch for a job, which holds a tile's projection and then its track. It reuses old if that is large enough.
func (b Build) Scratch(old []float32, job *Job) []float32 {
	chunks := (len(job.steps) + C.kChunk - 1) / C.kChunk
	return Floats(old, max(job.ScratchLength(b.Lanes()), 3*C.kChunk*chunks*b.Lanes()))
}

// Explore samples, projects and rolls out tiles first to last-1. Calls on other tiles, with
// other scratch, may run at the same time. Tiles come from Floats, with the length that the job gives.
//
// LeastCost is the least that these calls have found for the job, from +Inf on. With it, a sample that can have no
// weight may be given up, and cost +Inf; the answer is the same. With nil, every sample has its whole cost.
func (b Build) Explore(job *Job, first, last int, leastCost *float32, scratch, tiles []float32) {
	C.explore(b.entry, job.header(), cFloats(job.heights), C.int(first), C.int(last), (*C.float)(leastCost), cFloats(scratch), cFloats(tiles))
}

// Average weights and averages the tiles into an answer.
func (b Build) Average(job *Job, tiles, scratch, answer []float32) {
	C.average(b.entry, job.header(), cFloats(tiles), cFloats(scratch), (*C.Answer)(unsafe.Pointer(&answer[0])))
}

// Floats returns a buffer of a length, aligned for any vector unit. It reuses old if that is large enough.
func Floats(old []float32, length int) []float32 {
	if cap(old) >= length {
		return old[:length]
	}
	const alignment = 64 // bytes
	buffer := make([]float32, length+alignment/4)
	skip := int(-uintptr(unsafe.Pointer(&buffer[0])) % alignment / 4)
	return buffer[skip : skip+length]
}

func cFloats(values []float32) *C.float { return (*C.float)(unsafe.Pointer(unsafe.SliceData(values))) }
