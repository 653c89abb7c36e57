//go:build cuda

// Stands in for libcuda at link time, and passes calls on to the driver once that has been loaded.
// The functions are hidden, so that the driver's calls to itself do not come back here.
#pragma GCC visibility push(hidden)
#include <cuda.h>
#pragma GCC visibility pop
#include <dlfcn.h>
#include <stdio.h>

static void* driver;

// cuda.h renames many functions, such as cuMemAlloc to cuMemAlloc_v2, so a name is expanded before it is quoted.
#define QUOTED(name) #name
#define FORWARD(name, parameters, arguments)                                   \
  CUresult name parameters {                                                   \
    static __typeof__(name)* _Atomic real;                                     \
    if (real == NULL && driver != NULL) real = dlsym(driver, QUOTED(name));    \
    return real != NULL ? real arguments : CUDA_ERROR_NOT_INITIALIZED;         \
  }

FORWARD(cuDriverGetVersion, (int* version), (version))
FORWARD(cuDeviceGet, (CUdevice* device, int ordinal), (device, ordinal))
FORWARD(cuDeviceGetName, (char* name, int length, CUdevice device), (name, length, device))
FORWARD(cuDeviceGetAttribute, (int* value, CUdevice_attribute attribute, CUdevice device), (value, attribute, device))
FORWARD(cuCtxCreate, (CUcontext* context, unsigned flags, CUdevice device), (context, flags, device))
FORWARD(cuCtxDestroy, (CUcontext context), (context))
FORWARD(cuModuleLoadData, (CUmodule* module, const void* image), (module, image))
FORWARD(cuModuleGetFunction, (CUfunction* function, CUmodule module, const char* name), (function, module, name))
FORWARD(cuMemAlloc, (CUdeviceptr* address, size_t bytes), (address, bytes))
FORWARD(cuMemFree, (CUdeviceptr address), (address))
FORWARD(cuMemcpyHtoD, (CUdeviceptr to, const void* from, size_t bytes), (to, from, bytes))
FORWARD(cuMemcpyDtoH, (void* to, CUdeviceptr from, size_t bytes), (to, from, bytes))
FORWARD(cuLaunchKernel,
        (CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z, unsigned block_x, unsigned block_y, unsigned block_z,
         unsigned shared_bytes, CUstream stream, void** arguments, void** extra),
        (function, grid_x, grid_y, grid_z, block_x, block_y, block_z, shared_bytes, stream, arguments, extra))

// gorgonia.org/cu calls this before main, and ends the program if it fails. pimppi_start_driver makes the real call.
CUresult cuInit(unsigned flags) {
  (void)flags;
  return CUDA_SUCCESS;
}

// Call it once. On failure it returns 0, and writes the loader's reason.
int pimppi_load_driver(char* reason, size_t length) {
  driver = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
  if (driver == NULL) snprintf(reason, length, "%s", dlerror());
  return driver != NULL;
}

// Returns NULL, or the name of the error.
const char* pimppi_start_driver(void) {
  __typeof__(cuInit)* init = dlsym(driver, "cuInit");
  __typeof__(cuGetErrorName)* get_name = dlsym(driver, "cuGetErrorName");
  const CUresult result = init != NULL ? init(0) : CUDA_ERROR_NOT_FOUND;
  if (result == CUDA_SUCCESS) return NULL;
  const char* name = NULL;
  if (get_name != NULL) get_name(result, &name);
  return name != NULL ? name : "an unknown error";
}
