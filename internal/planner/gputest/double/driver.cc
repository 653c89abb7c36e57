// A test double of libcuda. It runs the CUDA source on the host, and is stricter than a driver:
// fresh memory holds NaN, and a stray address, a wrong thread or overstepped shared memory is an error.
#include <cuda.h>
#include <elf.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <list>
#include <mutex>
#include <string>
#include <vector>

#include "faults.h"
#include "kernels.h"
#include "threads.h"

namespace {

constexpr unsigned char kPoison = 0xff;  // four of them are a NaN

// Ends at a page that cannot be touched.
class Allocation {
 public:
  explicit Allocation(size_t bytes) : bytes_(bytes), mapped_((bytes + page_ - 1) / page_ * page_ + page_) {
    mapping_ = static_cast<char*>(mmap(nullptr, mapped_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    std::memset(mapping_, kPoison, mapped_);
    mprotect(mapping_ + mapped_ - page_, page_, PROT_NONE);
  }
  Allocation(const Allocation&) = delete;
  ~Allocation() { munmap(mapping_, mapped_); }
  CUdeviceptr address() const { return reinterpret_cast<CUdeviceptr>(mapping_ + mapped_ - page_ - bytes_); }
  bool holds(CUdeviceptr at, size_t bytes) const { return at >= address() && at + bytes <= address() + bytes_; }

 private:
  const size_t page_ = static_cast<size_t>(getpagesize()), bytes_, mapped_;
  char* mapping_;
};

}  // namespace

struct CUmod_st {
  std::string image;
};

struct CUctx_st {
  std::list<Allocation> memory;
  std::list<CUmod_st> modules;

  bool holds(CUdeviceptr at, size_t bytes) const {
    return std::any_of(memory.begin(), memory.end(), [&](const Allocation& block) { return block.holds(at, bytes); });
  }
};

static thread_local CUcontext current;

#define ADMIT() \
  if (!admit(__func__)) return CUDA_ERROR_LAUNCH_FAILED
#define ADMIT_IN_CONTEXT() \
  ADMIT();                 \
  if (current == nullptr) return CUDA_ERROR_INVALID_CONTEXT

CUresult cuGetErrorName(CUresult error, const char** name) {
  *name = error == CUDA_ERROR_NO_DEVICE ? "CUDA_ERROR_NO_DEVICE" : nullptr;
  return *name != nullptr ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuInit(unsigned) { return admit(__func__) ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE; }

// NVRTC 12.9 asks any driver that it finds for a private table, and crashes if it cannot ask.
CUresult cuGetExportTable(const void**, const CUuuid*) { return CUDA_ERROR_NOT_SUPPORTED; }

CUresult cuDriverGetVersion(int* version) {
  ADMIT();
  *version = CUDA_VERSION;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  ADMIT();
  *device = ordinal;
  return ordinal == 0 ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char* name, int length, CUdevice) {
  ADMIT();
  std::snprintf(name, static_cast<size_t>(length), "test double");
  return CUDA_SUCCESS;
}

// It passes for an Orin.
CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice) {
  ADMIT();
  *value = attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR ? 8 : attribute == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR ? 7 : 0;
  return *value != 0 ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuCtxCreate(CUcontext* context, unsigned, CUdevice) {
  ADMIT();
  *context = current = new CUctx_st;
  return CUDA_SUCCESS;
}

CUresult cuCtxDestroy(CUcontext context) {
  ADMIT_IN_CONTEXT();
  if (context != current) return CUDA_ERROR_INVALID_CONTEXT;
  delete context;
  current = nullptr;
  return CUDA_SUCCESS;
}

// The image is not run. It is kept so that only entry points that NVRTC compiled can be found.
CUresult cuModuleLoadData(CUmodule* module, const void* image) {
  ADMIT_IN_CONTEXT();
  if (std::memcmp(image, ELFMAG, SELFMAG) != 0) return CUDA_ERROR_INVALID_IMAGE;
  *module = &current->modules.emplace_back();
  (*module)->image.assign(static_cast<const char*>(image), static_cast<const Elf64_Ehdr*>(image)->e_shoff);
  return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
  ADMIT_IN_CONTEXT();
  *function = reinterpret_cast<CUfunction>(const_cast<Entry*>(find_entry(name)));
  const bool compiled = module->image.find(std::string(".text.") + name + '\0') != std::string::npos;
  return compiled && *function != nullptr ? CUDA_SUCCESS : CUDA_ERROR_NOT_FOUND;
}

CUresult cuMemAlloc(CUdeviceptr* address, size_t bytes) {
  ADMIT_IN_CONTEXT();
  if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
  *address = current->memory.emplace_back(bytes).address();
  return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr address) {
  ADMIT_IN_CONTEXT();
  const size_t before = current->memory.size();
  current->memory.remove_if([&](const Allocation& block) { return block.address() == address; });
  return current->memory.size() < before ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void* from, size_t bytes) {
  ADMIT_IN_CONTEXT();
  if (!current->holds(to, bytes)) return CUDA_ERROR_INVALID_VALUE;
  std::memcpy(reinterpret_cast<void*>(to), from, bytes);
  return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoH(void* to, CUdeviceptr from, size_t bytes) {
  ADMIT_IN_CONTEXT();
  if (!current->holds(from, bytes)) return CUDA_ERROR_INVALID_VALUE;
  const Fault fault = struck_fault();
  if (fault != kAnswerStale) std::memcpy(to, reinterpret_cast<void*>(from), bytes);
  if (fault == kAnswerNaN || fault == kAnswerZeros) std::memset(to, fault == kAnswerNaN ? kPoison : 0, bytes);
  // The second half of an answer is the best sample.
  for (size_t i = bytes / sizeof(float) / 2; fault == kAnswerShifted && i < bytes / sizeof(float); i++) static_cast<float*>(to)[i] += 0.1f;
  return CUDA_SUCCESS;
}

static CUresult run_grid(const std::function<void()>& body, unsigned shared_bytes) {
  static bool backwards;
  backwards = !backwards;
  unsigned char* shared = reinterpret_cast<unsigned char*>(shared_memory);
  std::memset(shared, kPoison, sizeof shared_memory);
  for (blockIdx.x = 0; blockIdx.x < gridDim.x; blockIdx.x++) {
    std::memset(shared, kPoison, shared_bytes);
    if (!run_block(body, backwards != (blockIdx.x % 2 == 1))) return CUDA_ERROR_LAUNCH_FAILED;
  }
  const bool kept_within = std::all_of(shared + shared_bytes, shared + sizeof shared_memory, [](unsigned char byte) { return byte == kPoison; });
  return kept_within ? CUDA_SUCCESS : CUDA_ERROR_ILLEGAL_ADDRESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z, unsigned block_x, unsigned block_y,
                        unsigned block_z, unsigned shared_bytes, CUstream, void** slots, void**) {
  ADMIT_IN_CONTEXT();
  const unsigned threads = block_x * block_y * block_z;
  if (function == nullptr || grid_x == 0 || grid_y * grid_z != 1 || threads == 0 || threads > 1024 || shared_bytes > kSharedLimit) {
    return CUDA_ERROR_INVALID_VALUE;
  }
  const Entry& entry = *reinterpret_cast<const Entry*>(function);
  std::vector<void*> arguments;
  for (int i = 0; i < entry.arguments; i++) {
    const CUdeviceptr address = *static_cast<CUdeviceptr*>(slots[i]);
    if (address != 0 && !current->holds(address, 1)) return CUDA_ERROR_ILLEGAL_ADDRESS;
    arguments.push_back(reinterpret_cast<void*>(address));
  }
  static std::mutex one_launch_at_a_time;
  const std::lock_guard held(one_launch_at_a_time);
  gridDim = Dimensions{grid_x, 1, 1}, blockDim = Dimensions{block_x, block_y, block_z};
  return run_grid([&] { entry.run(arguments.data()); }, shared_bytes);
}
