#!/usr/bin/env bash
# Tests the CUDA backend on the test double of the driver and then, if there is one, on the GPU.
# "make test-cuda" runs this, with the flags that cgo needs.
set -euo pipefail

tools=$PWD/build/cuda/test/nvidia
pinned_nvrtc=$tools/cuda_nvrtc/lib/libnvrtc.so.12
packages=(./pkg/backend/cuda ./internal/planner/backends ./internal/planner/nvrtc ./internal/study/doctor)
export PATH=$tools/cuda_nvcc/bin:$PATH:/sbin

# The nodes of a desktop card, of two generations of Jetson, and of WSL.
has_gpu() { [[ -e /dev/nvidiactl || -e /dev/nvhost-ctrl-gpu || -e /dev/nvgpu || -e /dev/dxg ]] && has_library libcuda; }
has_library() { [[ $(ldconfig -p) == *"$1.so"* ]] || compgen -G "/usr/local/cuda/lib64/$1.so*" >/dev/null; }

# Go's test cache does not see the double change, hence -count.
echo "On the test double of the driver:"
LD_LIBRARY_PATH=$PWD/build/cuda/double${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} PIMPPI_NVRTC=$pinned_nvrtc \
  go test -tags cuda -count 1 "$@" "${packages[@]}"

if ! has_gpu; then
  echo "This machine has no NVIDIA GPU, so nothing ran on one."
  exit
fi
echo "On the GPU:"
has_library libnvrtc || export PIMPPI_NVRTC=${PIMPPI_NVRTC:-$pinned_nvrtc}
go test -tags cuda -count 1 -v -run '^TestDevice' -bench Tick ./pkg/backend/cuda
