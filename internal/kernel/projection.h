// The projection of one channel: projection.ADMM on the rows of Spline.Constraints, then Spline.Guard.

// Lane values of scratch that sample_and_project needs.
KERNEL int scratch_length(int points) { return 4 * points + 1; }

// One row of an ADMM iteration. Updates the row's multiplier, and returns where the next solve should aim it.
KERNEL Real aim_row(Real value, Real& debt, Range allowed) {
  const Real owed = value + debt, nearest = clamp(owed, allowed.min, allowed.max);
  debt = owed - nearest;
  return nearest - debt;
}

KERNEL Range scaled(Range range, float factor) { return Range{range.min * factor, range.max * factor}; }

// Replaces x with the right side of the ADMM system. A stride is a knot's rate times the spacing.
KERNEL void pull_towards_bounds(const Job& job, const Channel& channel, Column sample, Column debts, Column x) {
  const int count = job.points;
  const float penalty = job.penalty, first_scale = job.spacing / job.first_gap, start_stride = channel.start_rate * job.spacing;
  const Range values = channel.value, strides = scaled(channel.rate, job.spacing);
  const Range bends = scaled(channel.acceleration, job.spacing * job.spacing);
  const Range first_bend = scaled(channel.acceleration, job.spacing * job.first_interval);

  Real point = x[0], stride = point * first_scale, unfinished = splat(0);
  Real bend_before = aim_row(stride, debts[3 * count], Range{first_bend.min + start_stride, first_bend.max + start_stride});
  for (int i = 0; i < count; i++) {
    const Real next_point = i + 1 < count ? x[i + 1] : point, next_stride = next_point - point;
    const Real bend_after = aim_row(next_stride - stride, debts[3 * i], bends);
    const Real stride_pull = penalty * (aim_row(stride, debts[3 * i + 1], strides) + bend_before - bend_after);
    if (i > 0) x[i - 1] = unfinished - stride_pull;
    unfinished = sample[i] + penalty * aim_row(point, debts[3 * i + 2], values) + (i > 0 ? 1.0f : first_scale) * stride_pull;
    point = next_point, stride = next_stride, bend_before = bend_after;
  }
  x[count - 1] = unfinished;
}

// Solves the five-diagonal system in place. The nearest neighbour comes last: one multiply-add then links each point to the next.
KERNEL void solve_banded(const Job& job, Column x) {
  const Point* points = table<Point>(job, job.points_at);
  Real near = splat(0), far = splat(0);
  for (int i = 0; i < job.points; i++) {
    const Real value = x[i] * points[i].inverse_diagonal - far * points[i].forward[1] - near * points[i].forward[0];
    x[i] = value, far = near, near = value;
  }
  near = far = splat(0);
  for (int i = job.points - 1; i >= 0; i--) {
    const Real value = x[i] * points[i].inverse_diagonal - far * points[i].backward[1] - near * points[i].backward[0];
    x[i] = value, far = near, near = value;
  }
}

KERNEL void guard(const Job& job, const Channel& channel, Column x) {
  const Braking* braking = table<Braking>(job, job.braking_at);
  const float brake_rising = -channel.acceleration.min * job.spacing, brake_falling = channel.acceleration.max * job.spacing;
  Real point = splat(0), rate = splat(channel.start_rate);
  for (int i = 0; i < job.points; i++) {
    const Real headroom = channel.value.max - point, legroom = channel.value.min - point;
    const float inverse_gap = i > 0 ? braking[0].later_inverse_time : braking[0].first_inverse_time;
    Real rising = headroom * inverse_gap, falling = legroom * inverse_gap;
    for (int m = 1; m <= channel.braking_knots; m++) {
      const float inverse_time = i > 0 ? braking[m].later_inverse_time : braking[m].first_inverse_time;
      rising = min_of(rising, (headroom + brake_rising * braking[m].braked_time) * inverse_time);
      falling = max_of(falling, (legroom - brake_falling * braking[m].braked_time) * inverse_time);
    }
    Real wanted = (x[i] - point) * inverse_gap;
    wanted = clamp(wanted, min_of(falling, positive_part(rising)), max_of(rising, min_of(falling, 0.0f)));

    const float knots_left = static_cast<float>(job.points - i);
    wanted = clamp(wanted, max_of(splat(-brake_falling * knots_left), channel.rate.min),
                   min_of(splat(brake_rising * knots_left), channel.rate.max));

    const Range change = scaled(channel.acceleration, i > 0 ? job.spacing : job.first_interval);
    rate = clamp(wanted, rate + change.min, rate + change.max);
    point += rate * (i > 0 ? job.spacing : job.first_gap);
    x[i] = point;
  }
}

// Writes to x the free points of one channel of each lane's sample, inside the bounds.
KERNEL void sample_and_project(const Job& job, int channel, Word sample, Column scratch, Column x) {
  const Channel& bounds = job.channels[channel];
  const Column perturbed = scratch, debts = scratch.from(job.points);
  sample_noise(job, channel, sample, perturbed);
  for (int i = 0; i < job.points; i++) x[i] = clamp(perturbed[i], bounds.value.min, bounds.value.max);
  for (int row = 0; row <= 3 * job.points; row++) debts[row] = splat(0);
  for (int iteration = 0; iteration < job.iterations; iteration++) {
    pull_towards_bounds(job, bounds, perturbed, debts, x);
    solve_banded(job, x);
  }
  guard(job, bounds, x);
}
