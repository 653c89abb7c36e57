// The projection of one channel: projection.ADMM on the rows of Spline.Constraints, then Spline.Guard.

// Lane values of scratch that sample_and_project needs.
KERNEL int scratch_length(int points) { return 4 * points + 1; }

// One row of an ADMM iteration. Updates the row's multiplier, and returns where the next solve should aim it.
KERNEL Real aim_row(Real value, Real& multiplier, Range allowed) {
  const Real moved = value + multiplier, nearest = clamp(moved, allowed.min, allowed.max);
  multiplier = moved - nearest;
  return 2.0f * nearest - moved;
}

KERNEL Range scaled(Range range, float factor) { return Range{range.min * factor, range.max * factor}; }

// One step of either half of the five-diagonal solve. The nearest neighbour comes last: one multiply-add then links each point to the next.
struct Substitution {
  Real near, far;

  MEMBER Real next(Real right, float inverse_diagonal, const float* neighbours) {
    const Real value = right * inverse_diagonal - far * neighbours[1] - near * neighbours[0];
    far = near, near = value;
    return value;
  }
};

KERNEL void substitute_backward(const Job& job, Column x) {
  const Point* points = table<Point>(job, job.points_at);
  Substitution backward{splat(0), splat(0)};
  for (int i = job.points - 1; i >= 0; i--) x[i] = backward.next(x[i], points[i].inverse_diagonal, points[i].backward);
}

// Solves the five-diagonal system in place.
KERNEL void solve_banded(const Job& job, Column x) {
  const Point* points = table<Point>(job, job.points_at);
  Substitution forward{splat(0), splat(0)};
  for (int i = 0; i < job.points; i++) x[i] = forward.next(x[i], points[i].inverse_diagonal, points[i].forward);
  substitute_backward(job, x);
}

// One ADMM iteration. The first half of the solve takes each element of the right side as soon as it is
// complete, and so hides its waiting behind the rows. A stride is a knot's rate times the spacing.
KERNEL void pull_towards_bounds(const Job& job, const Channel& channel, Column sample, Column multipliers, Column x) {
  const Point* points = table<Point>(job, job.points_at);
  const int last = job.points - 1;
  const float penalty = job.penalty, first_scale = job.spacing / job.first_gap, start_stride = channel.start_rate * job.spacing;
  const Range values = channel.value, strides = scaled(channel.rate, job.spacing);
  const Range bends = scaled(channel.acceleration, job.spacing * job.spacing);
  const Range first_bend = scaled(channel.acceleration, job.spacing * job.first_interval);

  Real point = x[0], stride = point * first_scale, unfinished = splat(0);
  Real bend_before = aim_row(stride, multipliers[3 * last + 3], Range{first_bend.min + start_stride, first_bend.max + start_stride});
  Substitution forward{splat(0), splat(0)};
  for (int i = 0; i <= last; i++) {
    const Real next_point = x[i < last ? i + 1 : last], next_stride = next_point - point;
    const Real bend_after = aim_row(next_stride - stride, multipliers[3 * i], bends);
    const Real stride_pull = aim_row(stride, multipliers[3 * i + 1], strides) + (bend_before - bend_after);
    if (i > 0) x[i - 1] = forward.next(unfinished - penalty * stride_pull, points[i - 1].inverse_diagonal, points[i - 1].forward);
    unfinished = sample[i] + penalty * aim_row(point, multipliers[3 * i + 2], values) + (i > 0 ? penalty : penalty * first_scale) * stride_pull;
    point = next_point, stride = next_stride, bend_before = bend_after;
  }
  x[last] = forward.next(unfinished, points[last].inverse_diagonal, points[last].forward);
  substitute_backward(job, x);
}

// Where the guard has got to in one channel.
struct Guarded {
  Real point, rate;
};

// Moves on to free point i, as near to a target as the bounds allow.
KERNEL Real guard_point(const Job& job, const Channel& channel, int i, Real target, Guarded& so_far) {
  const Braking* braking = table<Braking>(job, job.braking_at);
  const float brake_rising = -channel.acceleration.min * job.spacing, brake_falling = channel.acceleration.max * job.spacing;
  const Real headroom = channel.value.max - so_far.point, legroom = channel.value.min - so_far.point;
  const float inverse_gap = i > 0 ? braking[0].later_inverse_time : braking[0].first_inverse_time;
  Real rising = headroom * inverse_gap, falling = legroom * inverse_gap;
  for (int m = 1; m <= channel.braking_knots; m++) {
    const float inverse_time = i > 0 ? braking[m].later_inverse_time : braking[m].first_inverse_time;
    rising = min_of(rising, (headroom + brake_rising * braking[m].braked_time) * inverse_time);
    falling = max_of(falling, (legroom - brake_falling * braking[m].braked_time) * inverse_time);
  }
  Real wanted = (target - so_far.point) * inverse_gap;
  wanted = clamp(wanted, min_of(falling, positive_part(rising)), max_of(rising, min_of(falling, 0.0f)));

  const float knots_left = static_cast<float>(job.points - i);
  wanted = clamp(wanted, max_of(splat(-brake_falling * knots_left), channel.rate.min),
                 min_of(splat(brake_rising * knots_left), channel.rate.max));

  const Range change = scaled(channel.acceleration, i > 0 ? job.spacing : job.first_interval);
  so_far.rate = clamp(wanted, so_far.rate + change.min, so_far.rate + change.max);
  return so_far.point += so_far.rate * (i > 0 ? job.spacing : job.first_gap);
}

// Writes to x the free points of each lane's sample, inside the bounds, for kCount channels in a row.
// Each point of the guard waits for the one before, so a processor is kept busy only by several channels.
template <int kCount = 1>
KERNEL void sample_and_project(const Job& job, int first_channel, Word sample, Column scratch, Column points) {
  const Column perturbed = scratch, multipliers = scratch.from(job.points);
  for (int c = 0; c < kCount; c++) {
    const Channel& bounds = job.channels[first_channel + c];
    const Column x = points.from(c * job.points);
    sample_noise(job, first_channel + c, sample, perturbed);
    for (int i = 0; i < job.points; i++) x[i] = clamp(perturbed[i], bounds.value.min, bounds.value.max);
    for (int row = 0; row <= 3 * job.points; row++) multipliers[row] = splat(0);
    for (int iteration = 0; iteration < job.iterations; iteration++) pull_towards_bounds(job, bounds, perturbed, multipliers, x);
  }
  Guarded so_far[kCount];
  UNROLLED
  for (int c = 0; c < kCount; c++) so_far[c] = Guarded{splat(0), splat(job.channels[first_channel + c].start_rate)};
  for (int i = 0; i < job.points; i++) {
    UNROLLED
    for (int c = 0; c < kCount; c++) {
      Real& x = points[c * job.points + i];
      x = guard_point(job, job.channels[first_channel + c], i, x, so_far[c]);
    }
  }
}
