// The last launch of a tick. A block averages one control point. Each finds the best sample and the
// weights for itself, which costs less than another launch. There are no atomics, so the order is fixed.

struct Cheapest {
  float cost;
  int sample;

  MEMBER void join(const Cheapest& other) {
    if (other.cost < cost || (other.cost == cost && other.sample < sample)) *this = other;
  }
};

struct WeightedSum {
  float weights, squared_weights, offsets;

  MEMBER void join(const WeightedSum& other) {
    weights += other.weights, squared_weights += other.squared_weights, offsets += other.offsets;
  }
};

static_assert(kAveragers * (sizeof(Cheapest) + sizeof(WeightedSum)) == kAverageShared * sizeof(float), "see device_layout.h");

// Joins the parts of all threads as a tree, and gives each thread the whole.
template <class Part>
KERNEL Part join_block(Part* parts, Part mine) {
  const int thread = threadIdx.x;
  parts[thread] = mine;
  __syncthreads();
  for (int half = kAveragers / 2; half > 0; half /= 2) {
    if (thread < half) parts[thread].join(parts[thread + half]);
    __syncthreads();
  }
  return parts[0];
}

extern "C" __global__ void __launch_bounds__(kAveragers)
    average_samples(const Job* __restrict__ packed, float* __restrict__ tiles, Answer* __restrict__ answer) {
  const Job& job = *packed;
  const int thread = threadIdx.x, point = blockIdx.x;
  Cheapest* cheapest_parts = reinterpret_cast<Cheapest*>(shared_memory);
  WeightedSum* sum_parts = reinterpret_cast<WeightedSum*>(cheapest_parts + kAveragers);

  Cheapest best{infinity(), 0};
  for (int sample = thread; sample < job.samples; sample += kAveragers) best.join(Cheapest{stored_sample(job, tiles, sample)[0], sample});
  best = join_block(cheapest_parts, best);

  // Summing differences from the best sample keeps a channel that no sample moved exactly where it is.
  const float best_point = stored_sample(job, tiles, best.sample)[1 + point];
  WeightedSum sum{0, 0, 0};
  for (int sample = thread; sample < job.samples; sample += kAveragers) {
    const Column stored = stored_sample(job, tiles, sample);
    const float weight = weight_of(job, stored[0], best.cost);
    if (weight > 0) sum.join(WeightedSum{weight, square(weight), weight * (stored[1 + point] - best_point)});
  }
  sum = join_block(sum_parts, sum);

  if (thread != 0) return;
  float* plans = reinterpret_cast<float*>(answer + 1);
  plans[point] = best_point + sum.offsets / sum.weights;
  plans[gridDim.x + point] = best_point;
  if (point == 0) *answer = Answer{best.cost, sum.weights, sum.squared_weights};
}
