#include <immintrin.h>

#include "build.h"
#include "dialect.h"

// cgo has no flags for a single file, so the file names its own instruction set.
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx2,fma")
#endif

namespace {
#include "lanes_avx512.h"
#include "host.h"
}  // namespace

#ifdef __clang__
#pragma clang attribute pop
#endif

const Build pimppi_avx512 = {kLanes, explore, average, multiply_add};
