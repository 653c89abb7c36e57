// Finds the few spheres that a tile comes near.

struct Sphere {
  Vector position, velocity;
  float keep_out;
};

// Holds each lane's positions from one time to another.
struct Box {
  Position low, high;
  float from, to;  // s
};

// Returns a bit for each lane in which a point is within reach of the box.
KERNEL unsigned lanes_near(const Box& box, Position point, Real reach) {
  return lanes_below(square(point.north - clamp(point.north, box.low.north, box.high.north)) +
                         square(point.east - clamp(point.east, box.low.east, box.high.east)) +
                         square(point.down - clamp(point.down, box.low.down, box.high.down)),
                     square(reach));
}

KERNEL Box around_every_lane(const Box& box) {
  return Box{Position{splat(least_lane(box.low.north)), splat(least_lane(box.low.east)), splat(least_lane(box.low.down))},
             Position{splat(greatest_lane(box.high.north)), splat(greatest_lane(box.high.east)), splat(greatest_lane(box.high.down))},
             box.from, box.to};
}

// Goes through those of the first spheres that come within a margin of some lane's box. It tests a sphere
// in each lane against one box round the whole tile, and then each that is left against the lanes' own.
struct NearbySpheres {
  const Spheres* groups;
  const int count;
  const float margin;
  const Box own, shared;
  int first;      // the sphere in lane 0
  unsigned left;  // a bit for each lane whose sphere is near, and still to come

  MEMBER NearbySpheres(const Job& job, int spheres, const Box& box, float box_margin)
      : groups(table<Spheres>(job, job.spheres_at)), count(spheres), margin(box_margin), own(box), shared(around_every_lane(box)),
        first(-kLanes), left(0) {}

  MEMBER bool next(Sphere& sphere) {
    while (left == 0) {
      first += kLanes;
      if (first >= count) return false;
      left = sift();
    }
    const Spheres& group = groups[first / kGroup];
    const int i = first % kGroup + first_lane(left);
    left &= left - 1;
    sphere = Sphere{Vector{group.north[i], group.east[i], group.down[i]},
                    Vector{group.northward[i], group.eastward[i], group.downward[i]}, group.keep_out[i]};
    return true;
  }

  // A moving sphere is taken where it is halfway through, and widened by its travel.
  MEMBER unsigned sift() const {
    const Spheres& group = groups[first / kGroup];
    const int i = first % kGroup;
    const float half = 0.5f * (own.to - own.from), halfway = own.from + half;
    const Position at{load_lanes(group.north + i) + load_lanes(group.northward + i) * halfway,
                      load_lanes(group.east + i) + load_lanes(group.eastward + i) * halfway,
                      load_lanes(group.down + i) + load_lanes(group.downward + i) * halfway};
    const Real reach = load_lanes(group.keep_out + i) + load_lanes(group.speed + i) * half + margin;
    unsigned maybe = lanes_near(shared, at, reach), near = 0;
    if (kLanes == 1) return maybe;
    if (count - first < kLanes) maybe &= (1u << (count - first)) - 1;
    for (; maybe != 0; maybe &= maybe - 1) {
      const int lane = first_lane(maybe);
      const Position one{splat(lane_of(at.north, lane)), splat(lane_of(at.east, lane)), splat(lane_of(at.down, lane))};
      near |= static_cast<unsigned>(lanes_near(own, one, splat(lane_of(reach, lane))) != 0) << lane;
    }
    return near;
  }
};
