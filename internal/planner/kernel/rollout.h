// A whole rollout, and the weight that its cost earns.

// The default method: how a projected sample, whose channels lie one after another, is flown.
struct SplineCommands {
  static constexpr bool kEuler = false;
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

  KERNEL Real sphere_cost(const Job& job, const Step& step, float keep_out, Real squared) {
    return depth_cost(job, step, keep_out - root(squared));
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
      strides[i] = stride_of<Commands::kEuler>(job, before, flown[i], effort);
      cost += effort_cost(job, effort) + job.cruise_weight * square(flown[i].airspeed - job.cruise);
      before = flown[i];
    }
    FOR_EACH_SLOT(i, first, chunk) {
      advance<Commands::kEuler>(job, strides[i], aircraft);
      chunk.track[first + i] = aircraft.position;
    }
  }
  return cost;
}

// A stored track has the three coordinates of each step in a row.
KERNEL void store_track(const Chunk& chunk, Column track) {
  FOR_EACH_STEP(k, chunk) track[3 * k] = chunk.track[k].north, track[3 * k + 1] = chunk.track[k].east, track[3 * k + 2] = chunk.track[k].down;
}

KERNEL void load_track(Column track, Chunk& chunk) {
  UNROLLED
  for (int k = 0; k < kChunk; k++) chunk.track[k] = Position{track[3 * k], track[3 * k + 1], track[3 * k + 2]};
}

// A NaN, and a lane past the last sample, cost infinity.
KERNEL Real settle_cost(const Job& job, Word sample, Real cost) {
  return as_index(sample) < job.samples ? min_of(cost, infinity()) : splat(infinity());
}

// In temperatures.
KERNEL Real excess_cost(const Job& job, Real cost, float least_cost) { return (cost - least_cost) * job.inverse_temperature; }

KERNEL Real weight_of(const Job& job, Real cost, float least_cost) { return decay(excess_cost(job, cost, least_cost)); }
