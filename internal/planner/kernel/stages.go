package kernel

/*
#cgo noescape explore_until
#cgo nocallback explore_until
#include "build.h"

static void explore_until(const Build* build, const Job* job, const float* heights, int tile_count, int until, float* scratch, float* tiles) {
  float least_cost = __builtin_inff();
  build->explore(job, heights, 0, tile_count, until, &least_cost, scratch, tiles);
}

static double multiply_add(const Build* build, int rounds) {
  float sink[2] = {1e-7f, 1};
  return build->multiply_add(rounds, sink);
}
*/
import "C"

// Stage is one of the things that Explore does to a tile.
type Stage int

// The stages, in order.
const (
	Sampling   Stage = C.kSampling
	Projection Stage = C.kProjection
	Rollout    Stage = C.kRollout
)

// ExploreUntil is Explore on every tile, stopped after a stage. It runs the very code that flies,
// so a stage costs the difference between two calls. The tiles then hold that stage's points.
func (b Build) ExploreUntil(stage Stage, job *Job, scratch, tiles []float32) {
	C.explore_until(b.entry, job.header(), cFloats(job.heights), C.int(job.Tiles(b.Lanes())), C.int(stage), cFloats(scratch), cFloats(tiles))
}

// MultiplyAdd keeps one core's vector unit as busy as it can be, for a millisecond or so. It returns the floating-point operations done.
func (b Build) MultiplyAdd() float64 {
	const rounds = 200_000
	return 2 * float64(b.Lanes()) * float64(C.multiply_add(b.entry, rounds))
}
