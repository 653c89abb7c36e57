// What C++ and CUDA spell differently.
#ifdef __CUDACC__
#define MEMBER __device__ __forceinline__
#define UNROLLED _Pragma("unroll")
#define DEVICE_UNROLLED _Pragma("unroll")
#define BATCH_OF(count) 1
#else
#define MEMBER inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")
#define DEVICE_UNROLLED
// A CPU hides latency by taking many items through one stage at a time. A GPU has other warps for that, and too few registers.
#define BATCH_OF(count) (count)
#endif
#define KERNEL static MEMBER
