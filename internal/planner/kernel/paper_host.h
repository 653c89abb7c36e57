// The paper's methods on a CPU.

// Apart from explore, so that the default planner's loops keep their registers.
__attribute__((noinline)) static void explore_paper(const Job& job, const float* __restrict heights, int tile, int until,
                                                    Column scratch, Column stored) {
  const Word sample = count_from(static_cast<unsigned>(tile * kLanes));
  const Column points = stored.from(1);
  start_sample(job, sample, scratch, points);
  if (until == kSampling) return;
  for (int channel = 0; channel < kChannels && projects(job); channel++) project_channel(job, channel, scratch, points);
  if (until == kProjection) return;
  const PaperCommands commands{job, points};
  // The control cost is still to come, and may be negative, so no sample has a rival.
  stored[0] = settle_cost(job, sample, roll_out(job, heights, commands, scratch, infinity()) + clipped_cost(job, points));
}

// Estimates each step's mean and covariance over the projected samples, and charges every sample its control cost.
__attribute__((noinline)) static void charge_controls(const Job& job, float* tiles, int tile_count, Gradient* gradients) {
  for (int k = 0; k < job.steps; k++) {
    const Controls first = PaperCommands{job, tile_at(job, tiles, 0).from(1)}.offsets(k);
    const float pivot[kChannels] = {lane_of(first.airspeed, 0), lane_of(first.roll, 0), lane_of(first.pitch, 0)};
    Real sums[kMoments] = {};
    for (int tile = 0; tile < tile_count; tile++) {
      const Controls offsets = PaperCommands{job, tile_at(job, tiles, tile).from(1)}.offsets(k);
      add_moments(job, count_from(static_cast<unsigned>(tile * kLanes)), offsets, pivot, sums);
    }
    float moments[kMoments];
    for (int i = 0; i < kMoments; i++) moments[i] = sum_lanes(sums[i]);
    gradients[k] = control_gradient(job, moments, pivot);
  }
  for (int tile = 0; tile < tile_count; tile++) {
    const Column stored = tile_at(job, tiles, tile);
    stored[0] = min_of(stored[0] + control_cost(gradients, PaperCommands{job, stored.from(1)}), infinity());
  }
}
