// How the work is laid out on a GPU. This file is plain C: the kernels and Go both read it.
#ifndef PIMPPI_DEVICE_LAYOUT_H
#define PIMPPI_DEVICE_LAYOUT_H

#include "job.h"

enum { kWarp = 32 };        // also the samples in a tile
// Warps that score a tile's track while one more flies it. In a larger block, a Jetson Nano gives a thread too few registers.
enum { kScorers = 3 };
enum { kAveragers = 128 };  // threads that average one control point; a power of two

// Shared memory, in floats.
enum { kRollOutShared = 2 * kScorers * kChunk * 3 * kWarp };
enum { kAverageShared = 5 * kAveragers };
enum { kMomentsShared = 9 * kAveragers };

#endif
