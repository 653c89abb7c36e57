// The entry points of device.cu, compiled for the host.
#pragma once

#include <cstddef>

struct Entry {
  const char* name;
  int arguments;  // all are addresses
  void (*run)(void* const* arguments);
};

// Returns null if there is none of that name.
const Entry* find_entry(const char* name);

constexpr size_t kSharedLimit = 48 << 10;  // bytes

// Twice the limit, so that a kernel that oversteps its share can be caught.
extern "C" float shared_memory[2 * kSharedLimit / sizeof(float)];
