#!/usr/bin/env bash
# Builds the message packages into install/, and shows CMake's output only if that fails.
set -euo pipefail

# shellcheck source=/dev/null
source install/setup.bash

generator="Unix Makefiles"
if command -v ninja >/dev/null; then generator=Ninja; fi
unset MAKEFLAGS

# Most of the time goes to reading headers, which a unity build does once. Only the pinned generators are known to allow it.
unity=ON
[[ -z ${PIMPPI_UNDERLAY:-} ]] || unity=OFF

# Takes a package's name and its source folder.
build() {
  local folder=build/ros/$1 log=build/ros/$1.log
  echo "Building $1" >&2
  if ! {
    cmake -S "$2" -B "$folder" -G "$generator" -Wno-dev -DBUILD_TESTING=OFF \
      -DCMAKE_UNITY_BUILD="$unity" -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DCMAKE_CXX_FLAGS=-w \
      -DCMAKE_INSTALL_PREFIX="$PWD/install" -DCMAKE_PREFIX_PATH="${AMENT_PREFIX_PATH//:/;}" \
      -DPYTHON_INSTALL_DIR=lib/python -DPython3_EXECUTABLE="$(command -v python3)" &&
      cmake --build "$folder" --parallel "$(nproc)" --target install
  } >"$log" 2>&1; then
    tail -n 40 "$log" >&2
    echo "Building $1 failed; the whole output is in $log" >&2
    exit 1
  fi
}

installed() {
  local prefix
  for prefix in ${AMENT_PREFIX_PATH//:/ }; do
    [[ ! -e $prefix/share/ament_index/resource_index/packages/$1 ]] || return 0
  done
  return 1
}

build pimppi_msgs msgs
installed tf2_msgs || build tf2_msgs msgs/tf2_msgs
