// The entry points of a CPU build. See build.h.
#include "kernel.h"
#include "host_rollout.h"
#include "peak.h"

#ifdef __x86_64__
// A lag decays into subnormal numbers, on which x86 can be a hundred times slower.
struct FlushSubnormals {
  const unsigned saved = __builtin_ia32_stmxcsr();
  FlushSubnormals() { __builtin_ia32_ldmxcsr(saved | 0x8040); }
  ~FlushSubnormals() { __builtin_ia32_ldmxcsr(saved); }
};
#else
struct FlushSubnormals {};
#endif

KERNEL Column tile_at(const Job& job, float* tiles, int tile) {
  return Column{reinterpret_cast<Real*>(tiles)}.from(tile * (1 + kChannels * job.points));
}

KERNEL float sum_lanes(Real x) {
  float sum = 0;
  for (int lane = 0; lane < kLanes; lane++) sum += lane_of(x, lane);
  return sum;
}

#include "paper_host.h"

static void explore(const Job* __restrict job, const float* __restrict heights, int first, int last, int until,
                    float* __restrict least_cost, float* __restrict floats, float* __restrict tiles) {
  [[maybe_unused]] const FlushSubnormals flush;
  const Column scratch{reinterpret_cast<Real*>(floats)};
  for (int tile = first; tile < last; tile++) {
    const Column stored = tile_at(*job, tiles, tile), points = stored.from(1);
    if (job->paper.method != kSplineMethod) {
      explore_paper(*job, heights, tile, until, scratch, stored);
      continue;
    }
    const Word sample = count_from(static_cast<unsigned>(tile * kLanes));
    if (until == kSampling) {
      for (int channel = 0; channel < kChannels; channel++) sample_noise(*job, channel, sample, points.from(channel * job->points));
      continue;
    }
    sample_and_project<kChannels>(*job, 0, sample, scratch, points);
    if (until == kProjection) continue;
    stored[0] = settle_cost(*job, sample, roll_out(*job, heights, SplineCommands{*job, points}, scratch, least_cost ? *least_cost : infinity()));
    if (least_cost) *least_cost = least_lane(min_of(stored[0], *least_cost));
  }
}

static void average(const Job* job, float* tiles, float* scratch, Answer* answer) {
  [[maybe_unused]] const FlushSubnormals flush;
  const int tile_count = (job->samples + kLanes - 1) / kLanes, length = kChannels * job->points;
  if (projects(*job)) charge_controls(*job, tiles, tile_count, reinterpret_cast<Gradient*>(scratch));
  int best_tile = 0, best_lane = 0;
  float least = infinity();
  for (int tile = 0; tile < tile_count; tile++) {
    const float cost = least_lane(tile_at(*job, tiles, tile)[0]);
    if (cost < least) least = cost, best_tile = tile;
  }
  const Column best = tile_at(*job, tiles, best_tile);
  while (best_lane < kLanes - 1 && lane_of(best[0], best_lane) != least) best_lane++;

  // Summing differences from the best sample keeps a channel that no sample moved exactly where it is.
  float* mean_points = reinterpret_cast<float*>(answer + 1);
  float* best_points = mean_points + length;
  const Column sums{reinterpret_cast<Real*>(scratch)};
  for (int i = 0; i < length; i++) best_points[i] = lane_of(best[1 + i], best_lane), sums[i] = splat(0);
  Real weights = splat(0), squared_weights = splat(0);
  for (int tile = 0; tile < tile_count; tile++) {
    const Column stored = tile_at(*job, tiles, tile);
    const Real weight = weight_of(*job, stored[0], least);
    if (greatest_lane(weight) == 0) continue;
    weights += weight, squared_weights += square(weight);
    for (int i = 0; i < length; i++) sums[i] += weight * (stored[1 + i] - best_points[i]);
  }
  *answer = Answer{least, sum_lanes(weights), sum_lanes(squared_weights)};
  for (int i = 0; i < length; i++) mean_points[i] = best_points[i] + sum_lanes(sums[i]) / answer->weight_sum;
}
