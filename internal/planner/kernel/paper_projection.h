// projection.FixedPoint, for polynomials and for waypoints. An aim is a sample plus its multipliers.

KERNEL bool projects(const Job& job) { return job.paper.method == kPolynomialMethod || job.paper.method == kWaypointsMethod; }

// Lane values of scratch that the projection of one channel works in: a violation, a pull, and an expiry for each block of folds.
KERNEL int channel_work_length(const Job& job) { return 2 * job.points + kOrders * job.paper.blocks; }

// A sample's scratch holds every channel's aims, then each channel's work, then this: two layers of a network.
KERNEL Column network_scratch(const Job& job, Column scratch) { return scratch.from(kChannels * (job.points + channel_work_length(job))); }

KERNEL int paper_scratch_length(const Job& job) { return kChannels * (job.points + channel_work_length(job)) + 2 * job.paper.widest; }

KERNEL Real excess_of(Real x, Range allowed) { return x - clamp(x, allowed.min, allowed.max); }

// Turning time round turns the Bernstein basis round. So a row's products with the even and the odd part
// of a curve give it at two points, for half the multiplications.
struct Folded {
  Real even[kHalfTerms + 1], odd[kHalfTerms];
};

// Adds to sum the violated rows of a block times their excess. Returns how far the block is from any violation.
KERNEL Real add_violations(const Fold* folds, const Folded& x, Range early, Range late, Folded& sum) {
  Real first[kFoldsAtOnce], second[kFoldsAtOnce];
  UNROLLED
  for (int f = 0; f < kFoldsAtOnce; f++) {
    Real same = x.even[kHalfTerms] * folds[f].even[kHalfTerms] + x.even[0] * folds[f].even[0], opposite = x.odd[0] * folds[f].odd[0];
    UNROLLED
    for (int i = 1; i < kHalfTerms; i++) same += x.even[i] * folds[f].even[i], opposite += x.odd[i] * folds[f].odd[i];
    first[f] = same + opposite, second[f] = same - opposite;
  }
  Real first_low = first[0], first_high = first[0], second_low = second[0], second_high = second[0];
  UNROLLED
  for (int f = 1; f < kFoldsAtOnce; f++) {
    first_low = min_of(first[f], first_low), first_high = max_of(first[f], first_high);
    second_low = min_of(second[f], second_low), second_high = max_of(second[f], second_high);
  }
  const Real slack = min_of(min_of(early.max - first_high, first_low - early.min), min_of(late.max - second_high, second_low - late.min));
  if (!any_above(splat(0), slack)) return slack;
  UNROLLED
  for (int f = 0; f < kFoldsAtOnce; f++) {
    const Real one = excess_of(first[f], early), other = excess_of(second[f], late), both = one + other, difference = one - other;
    const Fold& fold = folds[kFoldsAtOnce + f];
    UNROLLED
    for (int i = 0; i < kHalfTerms; i++) sum.even[i] += both * fold.even[i], sum.odd[i] += difference * fold.odd[i];
    sum.even[kHalfTerms] += both * fold.even[kHalfTerms];
  }
  return slack;
}

// Writes v(x): the violated rows times their excess, summed. Travel bounds how far each derivative has moved in all
// iterations so far. A block that was inside its bounds need not be looked at until that has used up its slack.
KERNEL void polynomial_violation(const Job& job, const Channel& channel, Column x, const Real* travel, Column expiries, Column violation) {
  Folded folded, sum{};
  UNROLLED
  for (int i = 0; i < kHalfTerms; i++) folded.even[i] = x[i] + x[kTerms - 1 - i], folded.odd[i] = x[i] - x[kTerms - 1 - i];
  folded.even[kHalfTerms] = x[kHalfTerms];
  const Fold* folds = table<Fold>(job, job.paper.folds_at);
  DEVICE_UNROLLED
  for (int order = 0; order < kOrders; order++) {
    const Range early = order == 0 ? channel.value : order == 1 ? channel.rate : channel.acceleration;
    const Range late = order == 1 ? Range{-early.max, -early.min} : early;  // A rate changes its sign too.
    for (int block = order * job.paper.blocks; block < (order + 1) * job.paper.blocks; block++) {
      if (!any_above(travel[order], expiries[block])) continue;
      expiries[block] = travel[order] + add_violations(folds + 2 * kFoldsAtOnce * block, folded, early, late, sum);
    }
  }
  UNROLLED
  for (int i = 0; i < kHalfTerms; i++) violation[i] = sum.even[i] + sum.odd[i], violation[kTerms - 1 - i] = sum.even[i] - sum.odd[i];
  violation[kHalfTerms] = sum.even[kHalfTerms];
}

// A polynomial lies within the range of its Bernstein coefficients, and those of its derivative are their differences.
KERNEL void add_travel(const Job& job, Column move, Real* travel) {
  Real terms[kTerms];
  UNROLLED
  for (int i = 0; i < kTerms; i++) terms[i] = move[i];
  float scale = 1;
  UNROLLED
  for (int order = 0; order < kOrders; order++) {
    Real low = terms[0], high = low;
    UNROLLED
    for (int i = 1; i < kTerms - order; i++) low = min_of(terms[i], low), high = max_of(terms[i], high), terms[i - 1] = terms[i] - terms[i - 1];
    travel[order] += scale * max_of(high, -low);
    scale *= job.paper.rate_scale;
  }
}

// The same for rows that are differences. What an acceleration pulls on is a rate, and what a rate pulls on is a value.
KERNEL void waypoint_violation(const Job& job, const Channel& channel, Column x, Column violation) {
  const float scale = job.paper.rate_scale;
  Real rate = (x[1] - x[0]) * scale, bend_before = splat(0), slope_before = splat(0);
  for (int i = 0; i < job.points; i++) {
    const Real next_rate = i + 2 < job.points ? (x[i + 2] - x[i + 1]) * scale : rate;
    const Real bend = excess_of((next_rate - rate) * scale, channel.acceleration);
    const Real slope = i + 1 < job.points ? excess_of(rate, channel.rate) + (bend_before - bend) * scale : splat(0);
    violation[i] = excess_of(x[i], channel.value) + (slope_before - slope) * scale;
    rate = next_rate, bend_before = bend, slope_before = slope;
  }
}

KERNEL Real dot_terms(const Terms& terms, const Real* x) {
  Real sum = x[0] * terms.of[0];
  UNROLLED
  for (int i = 1; i < kTerms; i++) sum += x[i] * terms.of[i];
  return sum;
}

// Multiplies x by FixedPoint.Gain.
KERNEL void apply_gain(const Job& job, Column x) {
  if (job.paper.method == kWaypointsMethod) return solve_banded(job, x);
  Real before[kTerms];
  UNROLLED
  for (int i = 0; i < kTerms; i++) before[i] = x[i];
  for (int i = 0; i < kTerms; i++) x[i] = dot_terms(table<Terms>(job, job.paper.gain_at)[i], before);
}

// Iterates one channel from what start_sample left.
KERNEL void project_channel(const Job& job, int channel, Column scratch, Column points) {
  const Channel& bounds = job.channels[channel];
  const Coefficient* coefficients = table<Coefficient>(job, job.paper.coefficients_at);
  const int count = job.points;
  const Column x = points.from(channel * count), aim = scratch.from(channel * count);
  const Column violation = scratch.from(kChannels * count + channel * channel_work_length(job));
  const Column pull = violation.from(count), expiries = pull.from(count);
  if (job.paper.start == kDirectStart) {
    x[0] = splat(0), x[1] = splat(bounds.start_rate / job.paper.rate_scale);
    return;
  }
  int iteration = 0;
  if (job.paper.start == kZeroStart) {
    apply_gain(job, x);
    for (int i = 0; i < count; i++) x[i] += coefficients[i].from_zero[channel];
    iteration++;
  }
  Real travel[kOrders] = {};
  for (int block = 0; block < kOrders * job.paper.blocks; block++) expiries[block] = splat(-1);
  for (; iteration < job.iterations; iteration++) {
    if (job.paper.method == kPolynomialMethod) {
      polynomial_violation(job, bounds, x, travel, expiries, violation);
    } else {
      waypoint_violation(job, bounds, x, violation);
    }
    const float charge = iteration > 0 ? job.penalty : 0;  // The last iteration's step of the multipliers.
    for (int i = 0; i < count; i++) {
      aim[i] -= charge * violation[i];
      pull[i] = aim[i] - x[i] - job.penalty * violation[i];
    }
    apply_gain(job, pull);
    if (iteration == 0) {  // After this, x starts where it must, and the gain keeps it there.
      const Real value_miss = -x[0], rate_miss = bounds.start_rate - (x[1] - x[0]) * job.paper.rate_scale;
      for (int i = 0; i < count; i++) pull[i] += coefficients[i].pin[0] * value_miss + coefficients[i].pin[1] * rate_miss;
    }
    for (int i = 0; i < count; i++) x[i] += pull[i];
    if (job.paper.method == kPolynomialMethod) add_travel(job, pull, travel);
  }
}
