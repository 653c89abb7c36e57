// Helpers on 128 and 256 bits, for AVX2 and AVX-512.

KERNEL float least_of_eight(__m256 x) {
  __m128 half = _mm_min_ps(_mm256_castps256_ps128(x), _mm256_extractf128_ps(x, 1));
  half = _mm_min_ps(half, _mm_movehl_ps(half, half));
  return _mm_cvtss_f32(_mm_min_ss(half, _mm_movehdup_ps(half)));
}

// Plain loads beat the gather instructions on AMD, and on Intel with the Downfall microcode.
KERNEL __m128 load_two_pairs(const float* table, int first, int second) {
  const __m128 low = _mm_castsi128_ps(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(table + first)));
  return _mm_loadh_pi(low, reinterpret_cast<const __m64*>(table + second));
}

// Loads the pairs of lanes 0 and 1, then those of lanes 4 and 5.
KERNEL __m256 load_four_pairs(const float* table, const int* at) {
  return _mm256_set_m128(load_two_pairs(table, at[4], at[5]), load_two_pairs(table, at[0], at[1]));
}
