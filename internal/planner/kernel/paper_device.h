// The launches of the paper's methods. average_samples ends their tick too.

// A block is a tile. The first warp draws the samples and their start, and then each warp projects one channel.
extern "C" __global__ void __launch_bounds__(kChannels * kWarp, 1)
    project_paper(const Job* __restrict__ packed, float* __restrict__ all_scratch, float* __restrict__ tiles) {
  const Job& job = *packed;
  const int lane = threadIdx.x, channel = threadIdx.y, tile = blockIdx.x, sample = tile * kWarp + lane;
  const Column scratch = Column{all_scratch + lane}.from(tile * paper_scratch_length(job));
  const Column points = stored_sample(job, tiles, sample).from(1);
  if (channel == 0) start_sample(job, sample, scratch, points);
  __syncthreads();
  if (projects(job)) project_channel(job, channel, scratch, points);
}

extern "C" __global__ void __launch_bounds__((1 + kScorers) * kWarp, 2)
    roll_out_paper(const Job* __restrict__ job, const float* __restrict__ heights, float* __restrict__ tiles) {
  const int sample = blockIdx.x * kWarp + threadIdx.x;
  const Column stored = stored_sample(*job, tiles, sample);
  const Real cost = roll_out_together(*job, heights, PaperCommands{*job, stored.from(1)});
  if (threadIdx.y == 0) stored[0] = settle_cost(*job, sample, cost + clipped_cost(*job, stored.from(1)));
}

struct Moments {
  float sums[kMoments];

  MEMBER void join(const Moments& other) {
    UNROLLED
    for (int i = 0; i < kMoments; i++) sums[i] += other.sums[i];
  }
};

static_assert(kAveragers * sizeof(Moments) == kMomentsShared * sizeof(float), "see device_layout.h");

// A block estimates one step's mean and covariance over the projected samples.
extern "C" __global__ void __launch_bounds__(kAveragers)
    estimate_gradients(const Job* __restrict__ packed, float* __restrict__ tiles, Gradient* __restrict__ gradients) {
  const Job& job = *packed;
  const int k = blockIdx.x;
  const Controls first = PaperCommands{job, stored_sample(job, tiles, 0).from(1)}.offsets(k);
  const float pivot[kChannels] = {first.airspeed, first.roll, first.pitch};
  Moments moments{};
  for (int sample = threadIdx.x; sample < job.samples; sample += kAveragers) {
    add_moments(job, sample, PaperCommands{job, stored_sample(job, tiles, sample).from(1)}.offsets(k), pivot, moments.sums);
  }
  moments = join_block(reinterpret_cast<Moments*>(shared_memory), moments);
  if (threadIdx.x == 0) gradients[k] = control_gradient(job, moments.sums, pivot);
}

// A block is a tile.
extern "C" __global__ void __launch_bounds__(kWarp)
    charge_controls(const Job* __restrict__ job, float* __restrict__ tiles, const Gradient* __restrict__ gradients) {
  const Column stored = stored_sample(*job, tiles, blockIdx.x * kWarp + threadIdx.x);
  stored[0] = min_of(stored[0] + control_cost(gradients, PaperCommands{*job, stored.from(1)}), infinity());
}
