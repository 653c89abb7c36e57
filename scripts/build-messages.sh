#!/usr/bin/env bash
# Builds the pimppi_msgs package into install/, and shows CMake's output only if that fails.
set -euo pipefail

# shellcheck source=/dev/null
source install/setup.bash

folder=build/ros/messages
log=$folder.log
generator="Unix Makefiles"
if command -v ninja >/dev/null; then generator=Ninja; fi
unset MAKEFLAGS

echo "Building pimppi_msgs" >&2
if ! {
  cmake -S msgs -B "$folder" -G "$generator" -Wno-dev -DBUILD_TESTING=OFF \
    -DCMAKE_INSTALL_PREFIX="$PWD/install" -DCMAKE_PREFIX_PATH="${AMENT_PREFIX_PATH//:/;}" \
    -DPYTHON_INSTALL_DIR=lib/python -DPython3_EXECUTABLE="$(command -v python3)" &&
    cmake --build "$folder" --parallel "$(nproc)" --target install
} >"$log" 2>&1; then
  tail -n 40 "$log" >&2
  echo "Building pimppi_msgs failed; the whole output is in $log" >&2
  exit 1
fi
