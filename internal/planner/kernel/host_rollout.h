// A CPU's rollout, which gives up on a tile once none of its samples can have any weight.
//
// No term is negative, so a cost can only grow. A sample that is kVanishes temperatures above some
// other sample has a weight of exactly 0, whichever other that is. So the answer is the same to the bit,
// in whatever order the threads take the tiles, and only the time differs.

KERNEL bool is_beaten(const Job& job, Real cost, float rival_cost) {
  return lanes_below(excess_cost(job, cost, rival_cost), splat(kVanishes)) == 0;
}

// Returns infinity for a tile that is beaten. The goal and the effort come first: they are cheap, and beat most tiles.
template <class Commands>
KERNEL Real roll_out(const Job& job, const float* heights, const Commands& commands, Column track, float rival_cost) {
  Aircraft aircraft = commands.start();
  Real cost = splat(0);
  for (int first = 0; first < job.steps; first += kChunk) {
    Chunk chunk;
    begin_chunk(job, first, chunk);
    const Real effort = fly_chunk(job, commands, aircraft, chunk);
    cost += effort + goal_cost(job, chunk);
    if (is_beaten(job, cost, rival_cost)) return splat(infinity());
    store_track(chunk, track.from(3 * first));
  }
  // From the far end, where the samples have spread, and so meet what the plan has kept clear of.
  for (int first = (job.steps - 1) / kChunk * kChunk; first >= 0; first -= kChunk) {
    Chunk chunk;
    begin_chunk(job, first, chunk);
    load_track(track.from(3 * first), chunk);
    cost += hazard_cost<Commands>(job, heights, chunk);
    if (is_beaten(job, cost, rival_cost)) return splat(infinity());
  }
  return cost + way_out_cost(job, heights, aircraft);
}
