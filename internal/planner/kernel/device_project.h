// The first launch of a tick. A block is a tile, with one warp for each channel.

// Copies the job's header and the tables of the projection, which come before its steps.
KERNEL const Job& share_tables(const Job& job) {
  const int words = job.steps_at / 4;
  for (int i = threadIdx.y * kWarp + threadIdx.x; i < words; i += kChannels * kWarp) {
    reinterpret_cast<unsigned*>(shared_memory)[i] = reinterpret_cast<const unsigned*>(&job)[i];
  }
  __syncthreads();
  return *reinterpret_cast<const Job*>(shared_memory);
}

// Each thread works in shared memory, after the tables. A plan too long for that brings scratch of its own.
extern "C" __global__ void __launch_bounds__(kChannels * kWarp)
    project_samples(const Job* __restrict__ packed, float* __restrict__ scratch, float* __restrict__ tiles) {
  const Job& job = share_tables(*packed);
  const int lane = threadIdx.x, channel = threadIdx.y, tile = blockIdx.x, sample = tile * kWarp + lane;
  const int points = job.points, length = scratch_length(points);
  const Column stored = stored_sample(job, tiles, sample).from(1 + channel * points);
  if (scratch != nullptr) {
    sample_and_project(job, channel, sample, Column{scratch + lane}.from((tile * kChannels + channel) * length), stored);
    return;
  }
  const Column x = Column{shared_memory + job.steps_at / 4 + lane}.from(channel * (points + length));
  sample_and_project(job, channel, sample, x.from(points), x);
  for (int i = 0; i < points; i++) stored[i] = x[i];
}
