constexpr int kLanes = 8;
#include "lanes_vector.h"
#include "lanes_x86.h"

KERNEL Real min_of(Real x, Real limit) { return _mm256_min_ps(x, limit); }
KERNEL Real max_of(Real x, Real limit) { return _mm256_max_ps(x, limit); }
KERNEL Real root(Real x) { return _mm256_sqrt_ps(x); }
KERNEL bool any_above(Real x, Real y) { return _mm256_movemask_ps(_mm256_cmp_ps(x, y, _CMP_GT_OQ)) != 0; }
KERNEL unsigned lanes_below(Real x, Real y) { return static_cast<unsigned>(_mm256_movemask_ps(_mm256_cmp_ps(x, y, _CMP_NGE_UQ))); }
KERNEL float least_lane(Real x) { return least_of_eight(x); }
KERNEL float greatest_lane(Real x) { return -least_of_eight(-x); }

KERNEL void gather_pairs(const float* table, const Index& at, Real& first, Real& second) {
  const int* lanes = reinterpret_cast<const int*>(&at);
  const __m256 even = load_four_pairs(table, lanes), odd = load_four_pairs(table, lanes + 2);
  first = _mm256_shuffle_ps(even, odd, 0x88);
  second = _mm256_shuffle_ps(even, odd, 0xdd);
}
