// The cost of ending a plan where no circle is clear. See cost.WayOut.

// How far the worst thing reaches into the circle on one side: -1 left, 1 right.
KERNEL Real circle_depth(const Job& job, const float* heights, const Aircraft& end, float side) {
  const WayOut& way = job.way_out;
  const Real inward_north = end.heading.sin * (-side * way.radius), inward_east = end.heading.cos * (side * way.radius);
  const Position centre{end.position.north + inward_north, end.position.east + inward_east, end.position.down};

  Real depth = splat(0);
  const Box circle{Position{centre.north - way.radius, centre.east - way.radius, centre.down},
                   Position{centre.north + way.radius, centre.east + way.radius, centre.down}, 0, 0};
  NearbySpheres nearby(job, way.spheres, circle, 0);
  for (Sphere sphere; nearby.next(sphere);) {
    const Vector at = sphere.position, velocity = sphere.velocity;
    if (velocity.north != 0 || velocity.east != 0 || velocity.down != 0) continue;
    const Real across = root(square(centre.north - at.north) + square(centre.east - at.east)) - way.radius;
    depth = max_of(way.obstacle_share * (sphere.keep_out - root(square(across) + square(centre.down - at.down))), depth);
  }
  if (way.shapes > 0) {
    NearbyShapes shapes(job, way.shapes, circle, job.shape_keep_out);
    while (const Shape* shape = shapes.next()) {
      depth = max_of(way.obstacle_share * (job.shape_keep_out - disc_clearance(job, *shape, centre, way.radius)), depth);
    }
  }
  if (job.fence.zones > 0) {
    depth = max_of(breach_depth(job.fence, wall_clearance(job, centre, job.fence.circle_stretch) - (way.radius + job.aircraft_radius)), depth);
  }
  if (job.ground.present) {
    const Turn probe_turn{splat(way.probe_cos), splat(side * way.probe_sin)};
    Turn outward{-inward_north, -inward_east};
    // As along the track, the cells are found before any is read.
    Real down = centre.down, unknown = splat(0);
    for (int first = 0; first < kProbes; first += BATCH_OF(kProbes)) {
      Cell cells[BATCH_OF(kProbes)];
      for (Cell& cell : cells) {
        outward = rotate(outward, probe_turn);
        cell = cell_under(job.ground, Position{centre.north + outward.cos, centre.east + outward.sin, centre.down});
      }
      for (const Cell& cell : cells) {
        down -= way.probe_climb;
        const Real height = height_in(job.ground, heights, cell, down, infinity());
        depth = max_of(job.ground.floor - height, depth);
        unknown += height == infinity() ? splat(way.unknown_depth) : splat(0);
      }
    }
    depth += unknown;
  }
  return depth;
}

KERNEL Real way_out_cost(const Job& job, const float* heights, const Aircraft& end) {
  if (job.way_out.radius == 0) return splat(0);
  const Real left = circle_depth(job, heights, end, -1);
  if (greatest_lane(left) == 0) return left;
  return job.weights[kWayOutWeight] * min_of(left, circle_depth(job, heights, end, 1));
}
