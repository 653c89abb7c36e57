// What the paper's samples command, and the costs that only they have.

struct PaperCommands {
  static constexpr bool kEuler = true;
  const Job& job;
  Column points;

  // Planner.trace, less the anchor.
  MEMBER Real offset(int channel, int k) const {
    const Column x = points.from(channel * job.points);
    if (job.paper.method == kWaypointsMethod) return x[k];
    if (job.paper.method != kPolynomialMethod) return clamp(x[k], job.channels[channel].value.min, job.channels[channel].value.max);
    Real terms[kTerms];
    UNROLLED
    for (int i = 0; i < kTerms; i++) terms[i] = x[i];
    return dot_terms(table<Terms>(job, job.paper.curve_at)[k], terms);
  }

  MEMBER Controls offsets(int k) const { return Controls{offset(kAirspeed, k), offset(kRoll, k), offset(kPitch, k)}; }

  MEMBER Real command(int channel, int k) const {
    return clamp(offset(channel, k) + job.channels[channel].start_command, job.paper.domain[channel].min, job.paper.domain[channel].max);
  }

  MEMBER Controls commands(int k) const { return Controls{command(kAirspeed, k), command(kRoll, k), command(kPitch, k)}; }
  MEMBER Controls at(const Step& step) const { return commands(step.first_point); }
  MEMBER bool lags(int channel) const { return job.channels[channel].lag_to != 1; }

  // A clipped method's first command is the sample's own.
  MEMBER Aircraft start() const {
    Aircraft aircraft = starting_aircraft(job);
    aircraft.command = commands(0);
    if (!lags(kAirspeed)) aircraft.flown.airspeed = aircraft.command.airspeed;
    if (!lags(kRoll)) aircraft.flown.roll = aircraft.command.roll;
    if (!lags(kPitch)) aircraft.flown.pitch = aircraft.command.pitch;
    return aircraft;
  }

  // The squared radius that is kept less the squared distance, where the default planner takes the depth.
  KERNEL Real sphere_cost(const Job& job, const Step& step, float keep_out, Real squared) {
    const float kept = keep_out + step.obstacle_margin;
    const Real cost = job.weights[kObstacleWeight] * positive_part(kept * kept - squared);
    return step.collision_weight > 0 ? cost + step.collision_weight * positive_part(keep_out - root(squared)) : cost;
  }
};

KERNEL Real distance_outside(Real x, Range allowed) { return positive_part(max_of(x - allowed.max, allowed.min - x)); }

// A clipped method's control cost, and its penalties on differences outside the bounds.
KERNEL Real clipped_cost(const Job& job, Column points) {
  Real control = splat(0), rates = splat(0), accelerations = splat(0);
  if (projects(job)) return control;
  const Point* means = table<Point>(job, job.points_at);
  const Coefficient* coefficients = table<Coefficient>(job, job.paper.coefficients_at);
  const bool penalised = job.paper.rate_penalty > 0 || job.paper.acceleration_penalty > 0;
  const float inverse_step = 1 / job.step;
  for (int channel = 0; channel < kChannels; channel++) {
    const Channel& bounds = job.channels[channel];
    Real value = splat(0), rate = splat(bounds.start_rate);
    for (int k = 0; k < job.points; k++) {
      const Real next = clamp(points[channel * job.points + k], bounds.value.min, bounds.value.max);
      control += coefficients[k].gradient[channel] * (next - means[k].mean[channel]);
      if (!penalised) continue;
      const Real next_rate = (next - value) * inverse_step;
      rates += distance_outside(next_rate, bounds.rate);
      accelerations += distance_outside((next_rate - rate) * inverse_step, bounds.acceleration);
      value = next, rate = next_rate;
    }
  }
  return job.paper.control_weight * control + job.paper.rate_penalty * rates + job.paper.acceleration_penalty * accelerations;
}

// Of one step's three commands about a pivot: their sums, then the lower triangle of the sums of their products.
enum { kMoments = 9 };

KERNEL void add_moments(const Job& job, Word sample, Controls offsets, const float* pivot, Real* sums) {
  const Real counts = as_index(sample) < job.samples ? splat(1) : splat(0);
  const Real a = (offsets.airspeed - pivot[0]) * counts, b = (offsets.roll - pivot[1]) * counts, c = (offsets.pitch - pivot[2]) * counts;
  sums[0] += a, sums[1] += b, sums[2] += c;
  sums[3] += a * a, sums[4] += b * a, sums[5] += b * b, sums[6] += c * a, sums[7] += c * b, sums[8] += c * c;
}

// Solves covariance · gradient = mean, by elimination.
KERNEL Gradient control_gradient(const Job& job, const float* moments, const float* pivot) {
  const float count = static_cast<float>(job.samples), freedom = count > 1 ? count - 1 : 1;
  float system[kChannels][kChannels + 1];
  Gradient gradient;
  UNROLLED
  for (int i = 0; i < kChannels; i++) {
    UNROLLED
    for (int j = 0; j <= i; j++) {
      system[i][j] = system[j][i] = (moments[kChannels + i * (i + 1) / 2 + j] - moments[i] * moments[j] / count) / freedom;
    }
    system[i][i] += system[i][i] * job.paper.ridge_share + job.paper.ridge_floor;
    gradient.mean[i] = pivot[i] + moments[i] / count;
    system[i][kChannels] = gradient.mean[i] + job.channels[i].start_command;
  }
  UNROLLED
  for (int i = 0; i < kChannels; i++) {
    UNROLLED
    for (int other = 0; other < kChannels; other++) {
      const float factor = other == i ? 0 : system[other][i] / system[i][i];
      UNROLLED
      for (int j = i; j <= kChannels; j++) system[other][j] -= factor * system[i][j];
    }
  }
  UNROLLED
  for (int i = 0; i < kChannels; i++) gradient.of[i] = job.paper.control_weight * system[i][kChannels] / system[i][i];
  return gradient;
}

KERNEL Real control_cost(const Gradient* gradients, const PaperCommands& commands) {
  Real cost = splat(0);
  for (int channel = 0; channel < kChannels; channel++) {
    for (int k = 0; k < commands.job.steps; k++) cost += gradients[k].of[channel] * (commands.offset(channel, k) - gradients[k].mean[channel]);
  }
  return cost;
}
