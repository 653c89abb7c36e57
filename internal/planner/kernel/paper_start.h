// The paper's samples, and where their projection starts.

KERNEL Real white_noise(const Job& job, Word sample, int counter) {
  return random_normal(job, random_word(job, sample, static_cast<unsigned>(counter)));
}

KERNEL void perturb_mean(const Job& job, int channel, Word sample, Column x) {
  const Point* points = table<Point>(job, job.points_at);
  const float spread = job.channels[channel].spread;
  if (job.paper.method != kClippedPolynomialMethod) {
    for (int i = 0; i < job.points; i++) x[i] = points[i].mean[channel] + spread * white_noise(job, sample, channel * job.points + i);
    return;
  }
  Real amplitudes[kTerms];
  UNROLLED
  for (int term = 0; term < kTerms; term++) amplitudes[term] = spread * white_noise(job, sample, channel * kTerms + term);
  for (int i = 0; i < job.points; i++) x[i] = points[i].mean[channel] + dot_terms(table<Terms>(job, job.paper.curve_at)[i], amplitudes);
}

// One layer of warmstart.Network. A group of units keeps its sums in registers.
KERNEL void apply_layer(const Layer& layer, const float* weights, float floor, Column in, Column out) {
  for (int first = 0; first < layer.units; first += kUnitsAtOnce) {
    Real sums[kUnitsAtOnce];
    UNROLLED
    for (int unit = 0; unit < kUnitsAtOnce; unit++) sums[unit] = splat(weights[unit]);
    weights += kUnitsAtOnce;
    for (int input = 0; input < layer.inputs; input++, weights += kUnitsAtOnce) {
      const Real value = in[input];
      UNROLLED
      for (int unit = 0; unit < kUnitsAtOnce; unit++) sums[unit] += value * weights[unit];
    }
    UNROLLED
    for (int unit = 0; unit < kUnitsAtOnce; unit++) out[first + unit] = max_of(sums[unit], floor);
  }
}

// Replaces a sample's points with the network's guess, and writes the aims that go with it.
KERNEL void guess_start(const Job& job, Column scratch, Column points) {
  const int length = kChannels * kTerms;
  Column in = network_scratch(job, scratch), out = in.from(job.paper.widest);
  for (int channel = 0; channel < kChannels; channel++) {
    const Channel& start = job.channels[channel];
    for (int i = channel * kTerms; i < (channel + 1) * kTerms; i++) in[i] = points[i] + start.start_command;
    in[length + 2 * channel] = splat(start.start_command), in[length + 2 * channel + 1] = splat(start.start_rate);
  }
  for (int depth = 0; depth < job.paper.layers; depth++) {
    const Layer& layer = table<Layer>(job, job.paper.layers_at)[depth];
    apply_layer(layer, table<float>(job, job.paper.weights_at) + layer.first_weight, depth + 1 < job.paper.layers ? 0 : -infinity(), in, out);
    const Column spare = in;
    in = out, out = spare;
  }
  for (int i = 0; i < length; i++) {
    points[i] = in[i] - job.channels[i / kTerms].start_command;
    if (job.paper.start == kLearnedStart) scratch[i] = points[i] + in[length + i];
  }
}

// Writes each channel's first iterate to points, and its aims to scratch. A clipped method needs no more than the sample.
KERNEL void start_sample(const Job& job, Word sample, Column scratch, Column points) {
  for (int channel = 0; channel < kChannels; channel++) perturb_mean(job, channel, sample, points.from(channel * job.points));
  if (job.paper.layers > 0) return guess_start(job, scratch, points);
  for (int i = 0; i < kChannels * job.points && projects(job); i++) scratch[i] = points[i];
}
