// The kernel as CUDA compiles it: one float for each thread, and a warp's samples side by side in memory.
#include "device_layout.h"
#include "dialect.h"

#define PIMPPI_TILE kWarp
#include "lanes_scalar.h"
#include "kernel.h"

// Sized by each launch. Kernels declare no other shared memory, so that the test double can watch this.
extern __shared__ float shared_memory[];

// A sample's cost, and then the free points of each channel, as build.h lays them out.
KERNEL Column stored_sample(const Job& job, float* tiles, int sample) {
  return Column{tiles + sample % kWarp}.from(sample / kWarp * (1 + kChannels * job.points));
}

#include "device_project.h"
#include "device_rollout.h"
#include "device_average.h"
#include "paper_device.h"
