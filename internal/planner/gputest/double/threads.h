// Runs the threads of one CUDA block on one thread of the host.
#pragma once

#include <functional>

struct Dimensions {
  unsigned x, y, z;
};

extern Dimensions threadIdx, blockIdx, blockDim, gridDim;

// Runs body once for each thread of blockDim. Each goes as far as its next barrier before another
// starts, so a missing barrier shows, in one order or in the other. Returns false if the threads
// did not all meet at the same barriers.
bool run_block(const std::function<void()>& body, bool backwards);

void wait_at_barrier(int line);
