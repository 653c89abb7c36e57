// The terms of rollout.Task.Roll. Those of position take a chunk of the track at a time.

// Up to kChunk successive positions, and the steps that they end.
struct Chunk {
  const Step* steps;
  int length;
  Position track[kChunk];
};

// A GPU keeps the track in registers, which needs a loop of constant length.
#define FOR_EACH_STEP(k, chunk) DEVICE_UNROLLED for (int k = 0; k < kChunk; k++) if (k < (chunk).length)

KERNEL Real effort_cost(const Job& job, Effort effort) {
  const Real excess = max_of(effort.excess_climb, -effort.excess_climb);
  return job.weights.pitch * square(effort.pitch) + job.weights.pitch_rate * square(effort.pitch_rate) + job.weights.climb * excess;
}

KERNEL Real goal_cost(const Job& job, const Chunk& chunk) {
  Real level = splat(0), height = splat(0);
  FOR_EACH_STEP(k, chunk) {
    const Position& at = chunk.track[k];
    const Step& step = chunk.steps[k];
    level += square(root(square(at.north - step.goal.north) + square(at.east - step.goal.east)) - step.orbit);
    height += square(at.down - step.goal.down);
  }
  return job.weights.goal * level + job.weights.goal_height * height;
}

// Holds every lane's positions over a chunk.
struct Box {
  Vector centre, half;
};

KERNEL Box box_around(const Chunk& chunk) {
  Position low = chunk.track[0], high = low;
  FOR_EACH_STEP(k, chunk) {
    const Position& at = chunk.track[k];
    low = Position{min_of(at.north, low.north), min_of(at.east, low.east), min_of(at.down, low.down)};
    high = Position{max_of(at.north, high.north), max_of(at.east, high.east), max_of(at.down, high.down)};
  }
  const Vector least{least_lane(low.north), least_lane(low.east), least_lane(low.down)};
  const Vector half{0.5f * (greatest_lane(high.north) - least.north), 0.5f * (greatest_lane(high.east) - least.east),
                    0.5f * (greatest_lane(high.down) - least.down)};
  return Box{Vector{least.north + half.north, least.east + half.east, least.down + half.down}, half};
}

KERNEL float magnitude(float x) { return x < 0 ? -x : x; }

// The distance along one axis from a box to the stretch that a moving point covers.
KERNEL float axis_gap(float centre, float half, float position, float velocity, float middle_time, float half_time) {
  const float gap = magnitude(position + velocity * middle_time - centre) - half - magnitude(velocity) * half_time;
  return 0.5f * (gap + magnitude(gap));
}

KERNEL Real obstacle_cost(const Job& job, const Chunk& chunk) {
  const Step& last = chunk.steps[chunk.length - 1];
  Real cost = splat(0);
  if (last.spheres_in_reach == 0) return cost;
  const Box box = box_around(chunk);
  const float half_time = 0.5f * (last.time - chunk.steps[0].time), middle_time = last.time - half_time;
  const Sphere* spheres = table<Sphere>(job, job.spheres_at);
  for (int s = 0; s < last.spheres_in_reach; s++) {
    const Vector from = spheres[s].position, velocity = spheres[s].velocity;
    const float north = axis_gap(box.centre.north, box.half.north, from.north, velocity.north, middle_time, half_time);
    const float east = axis_gap(box.centre.east, box.half.east, from.east, velocity.east, middle_time, half_time);
    const float down = axis_gap(box.centre.down, box.half.down, from.down, velocity.down, middle_time, half_time);
    const float reach = spheres[s].keep_out + last.obstacle_margin;
    if (north * north + east * east + down * down >= reach * reach) continue;
    FOR_EACH_STEP(k, chunk) {
      const Step& step = chunk.steps[k];
      const Position& at = chunk.track[k];
      const Real depth = spheres[s].keep_out - root(square(at.north - (from.north + velocity.north * step.time)) +
                                                    square(at.east - (from.east + velocity.east * step.time)) +
                                                    square(at.down - (from.down + velocity.down * step.time)));
      cost += job.weights.obstacle * positive_part(depth + step.obstacle_margin) + step.collision_weight * positive_part(depth);
    }
  }
  return cost;
}

// Over unknown ground, and off the grid, this is the fallback.
KERNEL Real height_or(const Ground& ground, const float* heights, Position at, float fallback) {
  const Real row = at.north * ground.inverse_spacing + ground.start_row, column = at.east * ground.inverse_spacing + ground.start_column;
  // The clamps keep every load inside the grid, even for a NaN.
  const Real row_on_grid = clamp(row, 0.0f, ground.last_row), column_on_grid = clamp(column, 0.0f, ground.last_column);
  const Index i = to_index(min_of(row_on_grid, ground.last_row - 1)), j = to_index(min_of(column_on_grid, ground.last_column - 1));
  const Index post = i * ground.columns + j;
  Real south_west, south_east, north_west, north_east;
  gather_pairs(heights + ground.first_post, post, south_west, south_east);
  gather_pairs(heights + ground.first_post + ground.columns, post, north_west, north_east);
  const Real eastward = column - to_real(j);
  const Real surface = blend(blend(south_west, south_east, eastward), blend(north_west, north_east, eastward), row - to_real(i));
  const Real height = (ground.start_height - surface) - at.down;
  // Zero just where the position is on the grid and the height is a number.
  const Real doubt = square(row - row_on_grid) + square(column - column_on_grid) + (height - height);
  return doubt == 0.0f ? height : splat(fallback);
}

KERNEL Real height_above_ground(const Ground& ground, const float* heights, Position at) {
  return height_or(ground, heights, at, ground.unknown_height);
}

KERNEL Real unknown_ground_cost(const Job& job, const float* heights, const Chunk& chunk) {
  const Position first = chunk.track[0];
  Real north = splat(0), east = splat(0);
  FOR_EACH_STEP(k, chunk) north = chunk.track[k].north - first.north, east = chunk.track[k].east - first.east;
  const Real reach = (job.aircraft_radius + chunk.steps[chunk.length - 1].obstacle_margin) / max_of(root(square(north) + square(east)), 1.0f);
  const float price = job.weights.below_band * (job.ground.floor - job.ground.unknown_height) * kChunk;
  Real cost = splat(0);
  for (float side = -1; side <= 1; side += 2) {
    const Position abeam{first.north + 0.5f * north - side * reach * east, first.east + 0.5f * east + side * reach * north, first.down};
    cost += height_or(job.ground, heights, abeam, infinity()) == infinity() ? splat(price) : splat(0);
  }
  return cost;
}

KERNEL Real terrain_cost(const Job& job, const float* heights, const Chunk& chunk) {
  const Ground& ground = job.ground;
  Real cost = splat(0);
  if (!ground.present) return cost;
  FOR_EACH_STEP(k, chunk) {
    const Step& step = chunk.steps[k];
    const Real height = height_above_ground(ground, heights, chunk.track[k]);
    const Real below = ground.floor - height, above = positive_part(height - ground.ceiling);
    cost += job.weights.below_band * positive_part(below + step.ground_margin) + step.collision_weight * positive_part(below) +
            job.weights.above_band * min_of(above, ground.ceiling_reach + ground.ceiling_tail * (above - ground.ceiling_reach));
  }
  return cost + unknown_ground_cost(job, heights, chunk);
}
