#include "kernels.h"

#include <cmath>
#include <cstring>
#include <utility>

#include "threads.h"

float shared_memory[2 * kSharedLimit / sizeof(float)];

// CUDA's words, in C++.
#define __CUDACC__
#define __device__
#define __global__
#define __shared__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __syncthreads() wait_at_barrier(__LINE__)

static float __int_as_float(int bits) {
  float x;
  std::memcpy(&x, &bits, sizeof x);
  return x;
}

#include "device.cu"

namespace {

template <class... Pointers, size_t... i>
void call(void (*kernel)(Pointers...), void* const* arguments, std::index_sequence<i...>) {
  kernel(static_cast<Pointers>(arguments[i])...);
}

template <class... Pointers>
constexpr int arity(void (*)(Pointers...)) {
  return sizeof...(Pointers);
}

#define ENTRY(kernel) \
  Entry { #kernel, arity(kernel), [](void* const* arguments) { call(kernel, arguments, std::make_index_sequence<arity(kernel)>{}); } }

const Entry entries[] = {ENTRY(project_samples), ENTRY(roll_out_samples), ENTRY(average_samples), ENTRY(project_paper),
                         ENTRY(roll_out_paper),  ENTRY(estimate_gradients),  ENTRY(charge_controls)};

}  // namespace

const Entry* find_entry(const char* name) {
  for (const Entry& entry : entries) {
    if (std::strcmp(entry.name, name) == 0) return &entry;
  }
  return nullptr;
}
