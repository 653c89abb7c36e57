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
  // Samples, projects and rolls out tiles first to last - 1. A benchmark may stop at an earlier stage than kRollout.
  // Unless it is null, least_cost is that of the tiles so far, and a tile that can have no weight beside it may cost infinity.
  void (*explore)(const Job* job, const float* heights, int first, int last, int until, float* least_cost, float* scratch, float* tiles);
  // Weights and averages every tile, in a fixed order.
  void (*average)(const Job* job, float* tiles, float* scratch, Answer* answer);
  // Does nothing but multiply and add, and returns how many vector instructions that took.
  double (*multiply_add)(int rounds, float* sink);
} Build;

#ifdef __cplusplus
extern "C" {
#endif
extern const Build pimppi_plain, pimppi_avx2, pimppi_avx512, pimppi_neon;
#ifdef __cplusplus
}
#endif

#endif
