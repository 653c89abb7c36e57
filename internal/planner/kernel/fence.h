// rollout.Fence and its cost.

// Positive inside. Only the edges that can matter are there.
KERNEL Real depth_in_polygon(const Edge* edges, int count, Real north, Real east) {
  Real nearest = splat(1e30f), side = splat(-1);
  for (int e = 0; e < count; e++) {
    const Edge& edge = edges[e];
    const Real from_north = north - edge.north, from_east = east - edge.east;
    const Real share = clamp((from_north * edge.along_north + from_east * edge.along_east) * edge.inverse_square, 0.0f, 1.0f);
    nearest = min_of(square(from_north - share * edge.along_north) + square(from_east - share * edge.along_east), nearest);
    const Real crossed = from_east < from_north * edge.east_per_north ? -side : side;
    side = (north < edge.north) != (north < edge.end_north) ? crossed : side;
  }
  return side * root(nearest);
}

KERNEL Real depth_between(Range range, Real down) { return min_of(range.max - down, down - range.min); }

KERNEL Real wall_clearance(const Job& job, Position at, float stretch) {
  const Real north = at.north, east = at.east;
  const Zone* zones = table<Zone>(job, job.zones_at);
  Real least = splat(1e30f), best = splat(job.fence.has_union ? -1e30f : 1e30f);
  for (int z = 0; z < job.fence.zones; z++) {
    const Zone& zone = zones[z];
    Real depth = zone.radius > 0 ? zone.radius - root(square(north - zone.north) + square(east - zone.east))
                                 : depth_in_polygon(table<Edge>(job, job.edges_at) + zone.first_edge, zone.edges, north, east);
    if (zone.has_heights) depth = min_of(stretch * depth_between(zone.down, at.down), depth);
    if (zone.in_union) {
      best = max_of(depth, best);
    } else {
      least = min_of(depth * zone.allowed_side, least);
    }
  }
  return min_of(least, best);
}

KERNEL Real breach_depth(const Fence& fence, Real clearance) {
  return min_of(-clearance, fence.breach_reach - fence.breach_tail * (clearance + fence.breach_reach));
}

KERNEL Real breach_cost(const Job& job, const Step& step, Real clearance, float margin) {
  const Real depth = breach_depth(job.fence, clearance);
  return job.weights[kFenceWeight] * positive_part(depth + margin) + job.fence.breach_share * step.collision_weight * positive_part(depth);
}

KERNEL Real fence_cost(const Job& job, const Chunk& chunk) {
  const Fence& fence = job.fence;
  Real cost = splat(0);
  if (fence.has_heights) {
    FOR_EACH_STEP(k, chunk) cost += breach_cost(job, chunk.steps[k], depth_between(fence.down, chunk.track[k].down), chunk.steps[k].ground_margin);
  }
  if (fence.zones == 0) return cost;
  const Step& last = chunk.steps[chunk.length - 1];
  const Middle middle = middle_of(job, chunk);
  if (least_lane(wall_clearance(job, middle.position, 1)) >= job.aircraft_radius + last.obstacle_margin + middle.travel) return cost;
  FOR_EACH_STEP(k, chunk) {
    const Step& step = chunk.steps[k];
    cost += breach_cost(job, step, wall_clearance(job, chunk.track[k], fence.stretch), job.aircraft_radius + step.obstacle_margin);
  }
  return cost;
}
