// The processor's own limit, against which the kernel is measured. See build.h.

static double multiply_add(int rounds, float* sink) {
  // Enough independent chains to fill every pipe, and few enough to stay in registers.
  constexpr int kChains = kLanes == 8 ? 12 : 16;
  const Real factor = splat(sink[0]), term = splat(sink[1]);
  Real chains[kChains];
  UNROLLED
  for (int i = 0; i < kChains; i++) chains[i] = term + static_cast<float>(i);
  for (int round = 0; round < rounds; round++) {
    UNROLLED
    for (int i = 0; i < kChains; i++) chains[i] += chains[i] * factor;
  }
  UNROLLED
  for (int i = 0; i < kChains; i++) sink[1] += least_lane(chains[i]);
  return static_cast<double>(rounds) * kChains;
}
