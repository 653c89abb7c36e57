// A whole rollout, and the weight that its cost earns.

// The commands of a projected sample, whose channels lie one after another.
struct SplineCommands {
  static constexpr bool kPaper = false;
  const Job& job;
  Column points;

  MEMBER Aircraft start() const { return starting_aircraft(job); }

  MEMBER Real channel_at(const Step& step, int channel) const {
    const Column near = points.from(channel * job.points + step.first_point);
    return step.base[channel] + step.blend[0] * near[0] + step.blend[1] * near[1] + step.blend[2] * near[2];
  }

  MEMBER Controls at(const Step& step) const {
    return Controls{channel_at(step, kAirspeed), channel_at(step, kRoll), channel_at(step, kPitch)};
  }
};

KERNEL void begin_chunk(const Job& job, int first_step, Chunk& chunk) {
  chunk.steps = table<Step>(job, job.steps_at) + first_step;
  chunk.length = job.steps - first_step < kChunk ? job.steps - first_step : kChunk;
}

// Fills the chunk's track, and returns the cost of the effort.
template <class Commands>
KERNEL Real fly_chunk(const Job& job, const Commands& commands, Aircraft& aircraft, Chunk& chunk) {
  Real cost = splat(0);
  FOR_EACH_BATCH(first) {
    Controls before = aircraft.flown, flown[kBatch];
    FOR_EACH_SLOT(i, first, chunk) {
      const Controls command = commands.at(chunk.steps[first + i]);
      flown[i] = aircraft.flown = follow(job, aircraft.flown, aircraft.command, command);
      aircraft.command = command;
    }
    Stride strides[kBatch];
    FOR_EACH_SLOT(i, first, chunk) {
      Effort effort;
      strides[i] = stride_of<Commands::kPaper>(job, before, flown[i], effort);
      cost += effort_cost(job, effort);
      before = flown[i];
    }
    FOR_EACH_SLOT(i, first, chunk) {
      advance<Commands::kPaper>(job, strides[i], aircraft);
      chunk.track[first + i] = aircraft.position;
    }
  }
  return cost;
}

template <bool kPaper = false>
KERNEL Real position_cost(const Job& job, const float* heights, const Chunk& chunk) {
  const Real obstacles = kPaper ? paper_obstacle_cost(job, chunk) : obstacle_cost(job, chunk);
  return goal_cost(job, chunk) + obstacles + terrain_cost(job, heights, chunk) + fence_cost(job, chunk);
}

// A NaN, and a lane past the last sample, cost infinity.
KERNEL Real settle_cost(const Job& job, Word sample, Real cost) {
  return as_index(sample) < job.samples ? min_of(cost, infinity()) : splat(infinity());
}

template <class Commands>
KERNEL Real roll_out(const Job& job, const float* heights, const Commands& commands) {
  Aircraft aircraft = commands.start();
  Real cost = splat(0);
  for (int first = 0; first < job.steps; first += kChunk) {
    Chunk chunk;
    begin_chunk(job, first, chunk);
    const Real effort = fly_chunk(job, commands, aircraft, chunk);
    cost += effort + position_cost<Commands::kPaper>(job, heights, chunk);
  }
  return cost + way_out_cost(job, heights, aircraft);
}

KERNEL Real weight_of(const Job& job, Real cost, float least_cost) { return decay((cost - least_cost) * job.inverse_temperature); }
