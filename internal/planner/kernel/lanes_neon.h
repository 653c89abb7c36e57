constexpr int kLanes = 4;
#include "lanes_vector.h"

KERNEL Real min_of(Real x, Real limit) { return vminnmq_f32(x, limit); }
KERNEL Real max_of(Real x, Real limit) { return vmaxnmq_f32(x, limit); }
KERNEL Real root(Real x) { return vsqrtq_f32(x); }
KERNEL bool any_above(Real x, Real y) { return vmaxvq_u32(vcgtq_f32(x, y)) != 0; }
KERNEL unsigned lanes_below(Real x, Real y) { return vaddvq_u32(~vcgeq_f32(x, y) & Word{1, 2, 4, 8}); }
KERNEL float least_lane(Real x) { return vminnmvq_f32(x); }
KERNEL float greatest_lane(Real x) { return vmaxnmvq_f32(x); }

KERNEL void gather_pairs(const float* table, Index at, Real& first, Real& second) {
  const float32x4_t low = vcombine_f32(vld1_f32(table + at[0]), vld1_f32(table + at[1]));
  const float32x4_t high = vcombine_f32(vld1_f32(table + at[2]), vld1_f32(table + at[3]));
  first = vuzp1q_f32(low, high);
  second = vuzp2q_f32(low, high);
}
