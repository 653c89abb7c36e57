// What C++ and CUDA spell differently.
#ifdef __CUDACC__
#define MEMBER __device__ __forceinline__
#define UNROLLED _Pragma("unroll")
#define DEVICE_UNROLLED _Pragma("unroll")
#else
#define MEMBER inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")
#define DEVICE_UNROLLED
#endif
#define KERNEL static MEMBER
