constexpr int kLanes = 16;
#include "lanes_vector.h"
#include "lanes_x86.h"

// The unmasked intrinsics start from an undefined vector, about which GCC 12 warns. These compile to the same.
constexpr __mmask16 kEveryLane = 0xffff;

KERNEL Real min_of(Real x, Real limit) { return _mm512_maskz_min_ps(kEveryLane, x, limit); }
KERNEL Real max_of(Real x, Real limit) { return _mm512_maskz_max_ps(kEveryLane, x, limit); }
KERNEL Real root(Real x) { return _mm512_maskz_sqrt_ps(kEveryLane, x); }
KERNEL bool any_above(Real x, Real y) { return _mm512_cmp_ps_mask(x, y, _CMP_GT_OQ) != 0; }
KERNEL unsigned lanes_below(Real x, Real y) { return _mm512_cmp_ps_mask(x, y, _CMP_NGE_UQ); }

KERNEL float least_lane(Real x) {
  return least_of_eight(_mm256_min_ps(_mm512_maskz_extractf32x8_ps(0xff, x, 0), _mm512_maskz_extractf32x8_ps(0xff, x, 1)));
}
KERNEL float greatest_lane(Real x) { return -least_lane(-x); }

KERNEL Real load_eight_pairs(const float* table, const int* at) {
  return _mm512_insertf32x8(_mm512_castps256_ps512(load_four_pairs(table, at)), load_four_pairs(table, at + 8), 1);
}

KERNEL void gather_pairs(const float* table, const Index& at, Real& first, Real& second) {
  const int* lanes = reinterpret_cast<const int*>(&at);
  const Real even = load_eight_pairs(table, lanes), odd = load_eight_pairs(table, lanes + 2);
  first = _mm512_maskz_shuffle_ps(kEveryLane, even, odd, 0x88);
  second = _mm512_maskz_shuffle_ps(kEveryLane, even, odd, 0xdd);
}
