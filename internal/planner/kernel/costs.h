// The terms of package cost. Those of position take a chunk of the track at a time.

// In the order of cost.Weights.
enum { kGoalWeight, kPitchWeight, kPitchRateWeight, kWindCalming, kClimbWeight, kObstacleWeight, kCollisionWeight,
       kAboveBandWeight, kBelowBandWeight, kFenceWeight, kWayOutWeight };

// Up to kChunk successive positions, and the steps that they end.
struct Chunk {
  const Step* steps;
  int length;
  Position track[kChunk];
};

// A GPU keeps the track in registers, which needs a loop of constant length.
#define FOR_EACH_STEP(k, chunk) DEVICE_UNROLLED for (int k = 0; k < kChunk; k++) if (k < (chunk).length)

// The steps that go through each stage together. Slot i of a batch holds step first + i.
constexpr int kBatch = BATCH_OF(kChunk);
#define FOR_EACH_BATCH(first) DEVICE_UNROLLED for (int first = 0; first < kChunk; first += kBatch)
#define FOR_EACH_SLOT(i, first, chunk) DEVICE_UNROLLED for (int i = 0; i < kBatch; i++) if ((first) + i < (chunk).length)

KERNEL Real effort_cost(const Job& job, Effort effort) {
  const Real excess = max_of(effort.excess_climb, -effort.excess_climb);
  return job.weights[kPitchWeight] * square(effort.pitch) + job.weights[kPitchRateWeight] * square(effort.pitch_rate) + job.weights[kClimbWeight] * excess;
}

KERNEL Real goal_cost(const Job& job, const Chunk& chunk) {
  Real level = splat(0), height = splat(0);
  FOR_EACH_STEP(k, chunk) {
    const Position& at = chunk.track[k];
    const Step& step = chunk.steps[k];
    level += step.level_share * square(root(square(at.north - step.goal.north) + square(at.east - step.goal.east)) - step.orbit);
    height += square(at.down - step.goal.down);
  }
  return job.weights[kGoalWeight] * level + job.height_weight * height;
}

KERNEL Box box_around(const Chunk& chunk) {
  Position low = chunk.track[0], high = low;
  FOR_EACH_STEP(k, chunk) {
    const Position& at = chunk.track[k];
    low = Position{min_of(at.north, low.north), min_of(at.east, low.east), min_of(at.down, low.down)};
    high = Position{max_of(at.north, high.north), max_of(at.east, high.east), max_of(at.down, high.down)};
  }
  return Box{low, high, chunk.steps[0].time, chunk.steps[chunk.length - 1].time};
}

// A clearance changes no faster than the aircraft moves, so one test here can pass a whole chunk.
struct Middle {
  Position position;
  float travel;  // the most from there to any other step
};

KERNEL Middle middle_of(const Job& job, const Chunk& chunk) {
  const bool whole = chunk.length == kChunk;  // Its middle step is nearer to the rest than its first.
  Position position = chunk.track[0];
  if (whole) position = chunk.track[kChunk / 2];
  return Middle{position, job.top_speed * job.step * static_cast<float>(whole ? kChunk / 2 : chunk.length - 1)};
}

KERNEL Real depth_cost(const Job& job, const Step& step, Real depth) {
  return job.weights[kObstacleWeight] * positive_part(depth + step.obstacle_margin) + step.collision_weight * positive_part(depth);
}

KERNEL Real squared_distance(Position at, const Sphere& sphere, float time) {
  const Vector from = sphere.position, velocity = sphere.velocity;
  return square(at.north - (from.north + velocity.north * time)) + square(at.east - (from.east + velocity.east * time)) +
         square(at.down - (from.down + velocity.down * time));
}

template <class Commands>
KERNEL Real obstacle_cost(const Job& job, const Chunk& chunk) {
  const Step& last = chunk.steps[chunk.length - 1];
  Real cost = splat(0);
  if (last.spheres_in_reach == 0) return cost;
  NearbySpheres nearby(job, last.spheres_in_reach, box_around(chunk), last.obstacle_margin);
  for (Sphere sphere; nearby.next(sphere);) {
    FOR_EACH_STEP(k, chunk) {
      const Step& step = chunk.steps[k];
      cost += Commands::sphere_cost(job, step, sphere.keep_out, squared_distance(chunk.track[k], sphere, step.time));
    }
  }
  return cost;
}

// Where a position lies in the terrain grid.
struct Cell {
  Index post;  // the south-west one
  Real northward, eastward;
};

// The clamps keep every load inside the grid, even for a NaN.
KERNEL Cell cell_under(const Ground& ground, Position at) {
  const Real row = at.north * ground.inverse_spacing + ground.start_row, column = at.east * ground.inverse_spacing + ground.start_column;
  const Index i = to_index(clamp(row, 0.0f, ground.last_row - 1)), j = to_index(clamp(column, 0.0f, ground.last_column - 1));
  return Cell{i * ground.columns + j, row - to_real(i), column - to_real(j)};
}

// Over unknown ground, and off the grid, this is the fallback.
KERNEL Real height_in(const Ground& ground, const float* heights, const Cell& cell, Real down, float fallback) {
  Real south_west, south_east, north_west, north_east;
  gather_pairs(heights + ground.first_post, cell.post, south_west, south_east);
  gather_pairs(heights + ground.first_post + ground.columns, cell.post, north_west, north_east);
  const Real surface = blend(blend(south_west, south_east, cell.eastward), blend(north_west, north_east, cell.eastward), cell.northward);
  const Real height = (ground.start_height - down) - surface;
  // Off the grid, a share lies outside 0 to 1. With a height that is no number, neither is this.
  const Real inside = min_of(cell.northward * (1.0f - cell.northward), cell.eastward * (1.0f - cell.eastward)) + height * 0.0f;
  return inside >= 0.0f ? height : splat(fallback);
}

// Looks to each side of the middle of a chunk, one margin away and then two.
KERNEL Real abeam_cost(const Job& job, const float* heights, const Chunk& chunk) {
  const Ground& ground = job.ground;
  const Position first = chunk.track[0];
  Position last = first;
  FOR_EACH_STEP(k, chunk) last = chunk.track[k];
  const Position middle{0.5f * (first.north + last.north), 0.5f * (first.east + last.east), 0.5f * (first.down + last.down)};
  const Real north = last.north - first.north, east = last.east - first.east;
  const float margin = job.aircraft_radius + chunk.steps[chunk.length - 1].obstacle_margin;
  const Real scale = margin / max_of(root(square(north) + square(east)), 1.0f);
  Real depth = splat(0);
  for (int side = -kSideProbes; side <= kSideProbes; side++) {
    if (side == 0) continue;
    const float margins = static_cast<float>(side), away = margin * (side < 0 ? -margins : margins);
    const Cell cell = cell_under(ground, Position{middle.north - east * scale * margins, middle.east + north * scale * margins, middle.down});
    const Real height = height_in(ground, heights, cell, middle.down, infinity());
    depth += height == infinity() ? splat(ground.floor - ground.unknown_height) : positive_part(ground.floor - ground.gentle_slope * away - height);
  }
  return job.weights[kBelowBandWeight] * kChunk * depth;
}

KERNEL Real terrain_cost(const Job& job, const float* heights, const Chunk& chunk) {
  const Ground& ground = job.ground;
  Real cost = splat(0);
  if (!ground.present) return cost;
  // Found first, so that the loads below need not wait for their addresses.
  Cell cells[kBatch];
  FOR_EACH_BATCH(first) {
    FOR_EACH_SLOT(i, first, chunk) cells[i] = cell_under(ground, chunk.track[first + i]);
    FOR_EACH_SLOT(i, first, chunk) {
      const Step& step = chunk.steps[first + i];
      const Real height = height_in(ground, heights, cells[i], chunk.track[first + i].down, ground.unknown_height);
      const Real below = ground.floor - height, above = positive_part(height - ground.ceiling);
      cost += job.weights[kBelowBandWeight] * positive_part(below + step.ground_margin) + step.collision_weight * positive_part(below) +
              job.weights[kAboveBandWeight] * min_of(above, ground.ceiling_reach + ground.ceiling_tail * (above - ground.ceiling_reach));
    }
  }
  return cost + abeam_cost(job, heights, chunk);
}

#include "fence.h"
#include "shapes.h"
#include "way_out.h"

// The terms that depend on the world. None is negative.
template <class Commands>
KERNEL Real hazard_cost(const Job& job, const float* heights, const Chunk& chunk) {
  return obstacle_cost<Commands>(job, chunk) + terrain_cost(job, heights, chunk) + fence_cost(job, chunk) + shape_cost(job, chunk);
}
