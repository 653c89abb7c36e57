// The second launch of a tick: the rollout, with flying and scoring on different warps. A block is a tile.
//
// Steps must be flown in order, but can be scored in any. So in each round the first warp flies
// kScorers chunks into shared memory, while each other warp scores one chunk of the round before.

KERNEL int first_step_of(int round, int scorer) { return (round * kScorers + scorer) * kChunk; }

// Rounds take turns with the two halves of shared memory.
KERNEL Column shared_track(int round, int scorer) {
  return Column{shared_memory + threadIdx.x}.from(3 * first_step_of(round % 2, scorer));
}

template <class Commands>
KERNEL Real fly_round(const Job& job, const Commands& commands, int round, Aircraft& aircraft) {
  Real cost = 0;
  for (int scorer = 0; scorer < kScorers && first_step_of(round, scorer) < job.steps; scorer++) {
    Chunk chunk;
    begin_chunk(job, first_step_of(round, scorer), chunk);
    cost += fly_chunk(job, commands, aircraft, chunk);
    store_track(chunk, shared_track(round, scorer));
  }
  return cost;
}

template <class Commands>
KERNEL Real score_round(const Job& job, const float* heights, int round, int scorer) {
  if (first_step_of(round, scorer) >= job.steps) return 0;
  Chunk chunk;
  begin_chunk(job, first_step_of(round, scorer), chunk);
  load_track(shared_track(round, scorer), chunk);
  return goal_cost(job, chunk) + hazard_cost<Commands>(job, heights, chunk);
}

// Every thread of the block calls this. The first warp gets the whole cost.
template <class Commands>
KERNEL Real roll_out_together(const Job& job, const float* heights, const Commands& commands) {
  const int warp = threadIdx.y, rounds = (job.steps + kScorers * kChunk - 1) / (kScorers * kChunk);
  Aircraft aircraft = commands.start();
  Real cost = 0;
  for (int round = 0; round <= rounds; round++) {
    if (warp == 0) {
      cost += round < rounds ? fly_round(job, commands, round, aircraft) : way_out_cost(job, heights, aircraft);
    } else if (round > 0) {
      cost += score_round<Commands>(job, heights, round - 1, warp - 1);
    }
    __syncthreads();
  }
  const Column shares{shared_memory + threadIdx.x};
  shares[warp] = cost;
  __syncthreads();
  for (int other = 1; warp == 0 && other <= kScorers; other++) cost += shares[other];
  return cost;
}

extern "C" __global__ void __launch_bounds__((1 + kScorers) * kWarp, 2)
    roll_out_samples(const Job* __restrict__ job, const float* __restrict__ heights, float* __restrict__ tiles) {
  const int sample = blockIdx.x * kWarp + threadIdx.x;
  const Column stored = stored_sample(*job, tiles, sample);
  const Real cost = roll_out_together(*job, heights, SplineCommands{*job, stored.from(1)});
  if (threadIdx.y == 0) stored[0] = settle_cost(*job, sample, cost);
}
