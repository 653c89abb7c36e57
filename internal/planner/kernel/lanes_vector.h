// What the lane types of all vector units share. See lanes_scalar.h for the contract.
// The including header defines kLanes before this one, and the operations that need intrinsics after it.
typedef float Real __attribute__((vector_size(4 * kLanes)));
typedef unsigned Word __attribute__((vector_size(4 * kLanes)));
typedef int Index __attribute__((vector_size(4 * kLanes)));
constexpr int kStride = 1;

KERNEL Real min_of(Real x, Real limit);
KERNEL Real max_of(Real x, Real limit);

KERNEL Real splat(float x) { return x - Real{}; }
KERNEL Real min_of(Real x, float limit) { return min_of(x, splat(limit)); }
KERNEL Real max_of(Real x, float limit) { return max_of(x, splat(limit)); }
KERNEL Real to_real(Index x) { return __builtin_convertvector(x, Real); }
KERNEL Index to_index(Real x) { return __builtin_convertvector(x, Index); }
KERNEL Index as_index(Word x) { return reinterpret_cast<Index>(x); }
KERNEL Real from_bits(Index bits) { return reinterpret_cast<Real>(bits); }
KERNEL float lane_of(Real x, int lane) { return x[lane]; }
KERNEL int first_lane(unsigned lanes) { return __builtin_ctz(lanes); }

KERNEL Real load_lanes(const float* first) {
  Real x;
  __builtin_memcpy(&x, first, sizeof x);
  return x;
}

KERNEL Word count_from(unsigned first) {
  Word counts{};
  for (unsigned lane = 0; lane < kLanes; lane++) counts[lane] = lane;
  return counts + first;
}
