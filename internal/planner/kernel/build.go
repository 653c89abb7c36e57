package kernel

/*
#cgo CXXFLAGS: -std=gnu++17 -O2 -g0 -Wno-psabi
#cgo noescape explore
#cgo nocallback explore
#cgo noescape average
#cgo nocallback average
#include "build.h"

static void explore(const Build* build, const Job* job, const float* heights, int first, int last, int until, float* least_cost, float* scratch, float* tiles) {
  build->explore(job, heights, first, last, until, least_cost, scratch, tiles);
}

static void average(const Build* build, const Job* job, float* tiles, float* scratch, Answer* answer) {
  build->average(job, tiles, scratch, answer);
}

static double multiply_add(const Build* build, int rounds) {
  float sink[2] = {1e-7f, 1};
  return build->multiply_add(rounds, sink);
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
	return aligned(old, max(job.scratchLength(), 3*C.kChunk*chunks*b.Lanes()))
}

// Stage is one of the things that Explore does to a tile.
type Stage int

// The stages, in order.
const (
	Sampling   Stage = C.kSampling
	Projection Stage = C.kProjection
	Rollout    Stage = C.kRollout
)

// Explore samples, projects and rolls out tiles first to last-1. Calls on other tiles, with
// other scratch, may run at the same time. The job must be packed for these lanes, with room for every sample.
// A benchmark stops at an earlier stage than Rollout, and the tiles then hold that stage's points.
//
// LeastCost is the least that these calls have found for the job, from +Inf on. With it, a sample that can have no
// weight may be given up, and cost +Inf; the answer is the same. With nil, every sample has its whole cost.
func (b Build) Explore(job *Job, first, last int, until Stage, leastCost *float32, scratch []float32) {
	C.explore(b.entry, job.header(), cFloats(job.Heights), C.int(first), C.int(last), C.int(until), (*C.float)(leastCost), cFloats(scratch), cFloats(job.Samples))
}

// Average weights and averages the tiles, in a fixed order, into the job's Answer.
func (b Build) Average(job *Job, scratch []float32) {
	C.average(b.entry, job.header(), cFloats(job.Samples), cFloats(scratch), (*C.Answer)(unsafe.Pointer(&job.Answer[0])))
}

// MultiplyAdd keeps one core's vector unit as busy as it can be, for a millisecond or so. It returns the floating-point operations done.
func (b Build) MultiplyAdd() float64 {
	const rounds = 200_000
	return 2 * float64(b.Lanes()) * float64(C.multiply_add(b.entry, rounds))
}

// aligned returns a buffer of a length, aligned for any vector unit. It reuses old if that is large enough.
func aligned(old []float32, length int) []float32 {
	if cap(old) >= length {
		return old[:length]
	}
	const alignment = 64 // bytes
	buffer := make([]float32, length+alignment/4)
	skip := int(-uintptr(unsafe.Pointer(&buffer[0])) % alignment / 4)
	return buffer[skip : skip+length]
}

func cFloats(values []float32) *C.float { return (*C.float)(unsafe.Pointer(unsafe.SliceData(values))) }
