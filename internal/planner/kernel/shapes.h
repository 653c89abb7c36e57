// rollout.Shape and its cost.

KERNEL Real disc_clearance(const Job& job, const Shape& shape, Position centre, float radius) {
  const Real level = -depth_in_polygon(table<Edge>(job, job.edges_at) + shape.first_edge, shape.edges, centre.north, centre.east) - (shape.radius + radius);
  const Real vertical = -depth_between(shape.down, centre.down);
  return root(square(positive_part(level)) + square(positive_part(vertical))) + min_of(max_of(level, vertical), 0.0f);
}

KERNEL Real shape_clearance(const Job& job, const Shape& shape, Position at) {
  if (!shape.is_wire) return disc_clearance(job, shape, at, 0);
  const Vector along = shape.along;
  const Real north = at.north - shape.start.north, east = at.east - shape.start.east, down = at.down - shape.start.down;
  const Real share = clamp((north * along.north + east * along.east + down * along.down) * shape.inverse_square, 0.0f, 1.0f);
  return root(square(north - share * along.north) + square(east - share * along.east) + square(down - share * along.down)) - shape.radius;
}

KERNEL Real gap_between(Real low, Real high, const float* other_low, const float* other_high) {
  return positive_part(max_of(load_lanes(other_low) - high, low - load_lanes(other_high)));
}

// Goes through those of the first shapes whose bounds come within a margin of one box round the whole tile.
struct NearbyShapes {
  const Job& job;
  const int count;
  const float margin;
  const Box shared;
  int first;      // the shape in lane 0
  unsigned left;  // a bit for each lane whose shape is near, and still to come

  MEMBER NearbyShapes(const Job& of, int shapes, const Box& box, float box_margin)
      : job(of), count(shapes), margin(box_margin), shared(around_every_lane(box)), first(-kLanes), left(0) {}

  // Returns null after the last.
  MEMBER const Shape* next() {
    while (left == 0) {
      first += kLanes;
      if (first >= count) return nullptr;
      left = sift();
    }
    const int lane = first_lane(left);
    left &= left - 1;
    return table<Shape>(job, job.shapes_at) + first + lane;
  }

  MEMBER unsigned sift() const {
    const Bounds& group = table<Bounds>(job, job.bounds_at)[first / kGroup];
    const int i = first % kGroup;
    const unsigned near = lanes_below(square(gap_between(shared.low.north, shared.high.north, group.south + i, group.north + i)) +
                                          square(gap_between(shared.low.east, shared.high.east, group.west + i, group.east + i)) +
                                          square(gap_between(shared.low.down, shared.high.down, group.top + i, group.bottom + i)),
                                      splat(margin * margin));
    return count - first < kLanes ? near & ((1u << (count - first)) - 1) : near;
  }
};

KERNEL Real shape_cost(const Job& job, const Chunk& chunk) {
  const Step& last = chunk.steps[chunk.length - 1];
  Real cost = splat(0);
  if (last.shapes_in_reach == 0) return cost;
  const float widest = job.shape_keep_out + last.obstacle_margin;
  const Middle middle = middle_of(job, chunk);
  NearbyShapes nearby(job, last.shapes_in_reach, box_around(chunk), widest);
  while (const Shape* shape = nearby.next()) {
    if (least_lane(shape_clearance(job, *shape, middle.position)) >= widest + middle.travel) continue;
    FOR_EACH_STEP(k, chunk) cost += depth_cost(job, chunk.steps[k], job.shape_keep_out - shape_clearance(job, *shape, chunk.track[k]));
  }
  return cost;
}
