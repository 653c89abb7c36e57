// Small tools over the lane type.

// An array with one value for each lane at each index.
struct Column {
  Real* first;
  MEMBER Real& operator[](int i) const { return first[i * kStride]; }
  MEMBER Column from(int i) const { return Column{first + i * kStride}; }
};

template <class Row>
KERNEL const Row* table(const Job& job, int at) {
  return reinterpret_cast<const Row*>(reinterpret_cast<const char*>(&job) + at);
}

KERNEL float infinity() { return lane_of(from_bits(Index{} + 0x7f800000), 0); }
KERNEL Real square(Real x) { return x * x; }
KERNEL Real positive_part(Real x) { return max_of(x, 0.0f); }
KERNEL Real blend(Real from, Real to, Real share) { return from + (to - from) * share; }

template <class Limit>
KERNEL Real clamp(Real x, Limit least, Limit most) {
  return min_of(max_of(x, least), most);
}

// A direction, or a rotation.
struct Turn {
  Real cos, sin;
};

// Taylor series, within 1e-5 for angles up to 1.4 rad. Headings are turned step by step, so none larger arises.
KERNEL Turn turn_of(Real angle) {
  const Real a2 = angle * angle;
  return Turn{1.0f + a2 * (-1.0f / 2 + a2 * (1.0f / 24 + a2 * (-1.0f / 720 + a2 * (1.0f / 40320)))),
              angle + angle * a2 * (-1.0f / 6 + a2 * (1.0f / 120 + a2 * (-1.0f / 5040 + a2 * (1.0f / 362880))))};
}

// The same direction at some other length, which is enough for a tangent: a Padé form, within 2e-5 of it up to 1.4 rad.
KERNEL Turn slope_of(Real angle) {
  const Real a2 = angle * angle;
  return Turn{945.0f + a2 * (15.0f * a2 - 420.0f), angle * (945.0f + a2 * (a2 - 105.0f))};
}

KERNEL Turn rotate(Turn a, Turn b) { return Turn{a.cos * b.cos - a.sin * b.sin, a.sin * b.cos + a.cos * b.sin}; }

constexpr float kVanishes = 40;

// exp(-x) for x >= 0, within 3e-6 of itself. From kVanishes on, and for NaN, it is exactly 0.
KERNEL Real decay(Real x) {
  const float log2_e = 1.44269504f, ln_2 = 0.69314718f;
  const Real halvings = min_of(x, kVanishes) * log2_e;
  const Index whole = to_index(halvings + 0.5f);
  const Real y = (to_real(whole) - halvings) * ln_2;
  const Real rest = 1.0f + y * (1.0f + y * (1.0f / 2 + y * (1.0f / 6 + y * (1.0f / 24 + y * (1.0f / 120)))));
  return x < kVanishes ? rest * from_bits((127 - whole) << 23) : splat(0);
}
