// The perturbations, bit for bit as package noise draws them.

KERNEL Word mix(Word x) {
  x = (x ^ (x >> 16)) * 0x85ebca6bu;
  x = (x ^ (x >> 13)) * 0xc2b2ae35u;
  return x ^ (x >> 16);
}

KERNEL Word random_word(const Job& job, Word sample, unsigned counter) {
  return mix(mix(sample + job.key_low) ^ (job.key_high + counter * 0x9e3779b9u));
}

KERNEL Real random_normal(const Job& job, Word word) {
  const Word pairs = (word & 0x00ff00ffu) + ((word >> 8) & 0x00ff00ffu);
  return (to_real(as_index((pairs & 0xffffu) + (pairs >> 16))) - 510.0f) * job.normal_scale;
}

KERNEL Real random_scale(Word word) {
  return (word & 0x18u) == 0u ? splat(0) : from_bits((127 - as_index(word & 7u)) << 23);
}

// Writes one channel of each lane's sample: last tick's plan plus cosine modes.
KERNEL void sample_noise(const Job& job, int channel, Word sample, Column perturbed) {
  const unsigned first = static_cast<unsigned>(channel * (kModes + 1));
  const Real scale =
      sample == 0u ? splat(0) : random_scale(random_word(job, sample, first + kModes)) * job.channels[channel].spread;
  Real amplitudes[kModes];
  UNROLLED
  for (unsigned mode = 0; mode < kModes; mode++) {
    amplitudes[mode] = scale * random_normal(job, random_word(job, sample, first + mode));
  }
  const Point* points = table<Point>(job, job.points_at);
  for (int i = 0; i < job.points; i++) {
    Real value = splat(points[i].mean[channel]);
    UNROLLED
    for (int mode = 0; mode < kModes; mode++) value += amplitudes[mode] * points[i].shape[mode];
    perturbed[i] = value;
  }
}
