#!/usr/bin/env bash
# Provides, under build/cuda, what compiling or testing the CUDA backend needs. Neither needs a GPU.
# Usage: setup-cuda.sh build|test
set -euo pipefail

part=$1
folder=build/cuda/$part

install_wheels() {
  local python=python3
  if ! python3 -m pip --version &>/dev/null; then
    scripts/prerequisites.sh python || return
    python3 -m venv "$folder/python"
    python=$folder/python/bin/python
  fi
  PIP_ROOT_USER_ACTION=ignore PIP_REQUIRE_VIRTUALENV=false "$python" -m pip install --quiet --disable-pip-version-check \
    --no-deps --no-compile --only-binary :all: --target "$folder" -r "requirements/cuda-$part.txt"
}

# gorgonia.org/cu links with -lcuda, and names far more of it than pimppi calls. In this libcuda.a each
# function only reports that it is not supported. internal/planner/gpu/shim.c replaces those that are called.
make_placeholder_library() {
  local cc
  read -ra cc <<<"${CC:-gcc}"
  "${cc[@]}" -E -P "$folder/nvidia/cuda_runtime/include/cuda.h" | grep -oE '\bcu[A-Z][A-Za-z0-9_]*' | sort -u |
    sed 's/.*/__attribute__((weak, visibility("hidden"))) int &(void) { return 801; }/' |
    "${cc[@]}" -fPIC -c -x c -o "$folder/placeholders.o" -
  "${AR:-ar}" rcs "$folder/libcuda.a" "$folder/placeholders.o"
}

rm -rf "build/cuda/${part:?}"
mkdir -p "$folder"
echo "Installing requirements/cuda-$part.txt from PyPI into $folder" >&2
if ! install_wheels; then
  echo "Could not install it. To build without the CUDA backend, add CUDA=0 to the make command." >&2
  exit 2
fi
[[ $part != build ]] || make_placeholder_library
