// The lane type as one float: the portable build, and one thread of a GPU.
//
// Every lanes_*.h gives the same names. The kernel uses only those, with arithmetic and `?:`.
// A tile is the samples that are stored side by side. An array of one lane's values has its
// elements kStride apart, so a GPU sets PIMPPI_TILE to its warp size and its loads coalesce.
#ifndef PIMPPI_TILE
#define PIMPPI_TILE 1
#endif

typedef float Real;
typedef unsigned Word;
typedef int Index;
constexpr int kLanes = 1, kStride = PIMPPI_TILE;

// With a NaN in x, min and max return the limit.
#ifdef __CUDACC__
KERNEL Real min_of(Real x, Real limit) { return fminf(x, limit); }
KERNEL Real max_of(Real x, Real limit) { return fmaxf(x, limit); }
KERNEL Real root(Real x) { return sqrtf(x); }
KERNEL Real from_bits(Index bits) { return __int_as_float(bits); }
#else
KERNEL Real min_of(Real x, Real limit) { return x < limit ? x : limit; }
KERNEL Real max_of(Real x, Real limit) { return x > limit ? x : limit; }
KERNEL Real root(Real x) { return __builtin_sqrtf(x); }
KERNEL Real from_bits(Index bits) {
  Real x;
  __builtin_memcpy(&x, &bits, sizeof x);
  return x;
}
#endif

KERNEL Real splat(float x) { return x; }
KERNEL Real to_real(Index x) { return static_cast<Real>(x); }
KERNEL Index to_index(Real x) { return static_cast<Index>(x); }
KERNEL Index as_index(Word x) { return static_cast<Index>(x); }
KERNEL Word count_from(unsigned first) { return first; }
KERNEL float lane_of(Real x, int) { return x; }
KERNEL bool any_above(Real x, Real y) { return x > y; }
KERNEL unsigned lanes_below(Real x, Real y) { return !(x >= y); }  // a bit for each lane, set for a NaN too
KERNEL int first_lane(unsigned) { return 0; }
KERNEL Real load_lanes(const float* first) { return *first; }
KERNEL float least_lane(Real x) { return x; }
KERNEL float greatest_lane(Real x) { return x; }

KERNEL void gather_pairs(const float* table, Index at, Real& first, Real& second) {
  first = table[at];
  second = table[at + 1];
}
