// What each CPU build of the kernel offers to Go. This file is plain C.
#ifndef PIMPPI_BUILD_H
#define PIMPPI_BUILD_H

#include "job.h"

// What a tile goes through, in order.
enum { kSampling, kProjection, kRollout };

// A tile is as many samples as the build has lanes. For each tile in turn, `tiles` holds
// its costs and then the free points of each channel, every value one vector wide.
typedef struct {
  int lanes;
  // build.go describes these.
  void (*explore)(const Job* job, const float* heights, int first, int last, int until, float* least_cost, float* scratch, float* tiles);
  void (*average)(const Job* job, float* tiles, float* scratch, Answer* answer);
  double (*multiply_add)(int rounds, float* sink);  // returns how many vector instructions that took
} Build;

#ifdef __cplusplus
extern "C" {
#endif
extern const Build pimppi_plain, pimppi_avx2, pimppi_avx512, pimppi_neon;
#ifdef __cplusplus
}
#endif

#endif
