#!/usr/bin/env bash
# Builds the programs for colcon, in a copy of the checkout, since make writes beside the sources.
# Usage: build.sh CHECKOUT BUILD_FOLDER [MAKE_ARGUMENT...]
set -euo pipefail

checkout=$1
folder=$2
shift 2
unset MAKEFLAGS MAKELEVEL

mkdir -p "$folder/checkout"
cd "$folder/checkout"
# The copies keep their times, and what make has made stays, so a second build does only what has changed.
find . -mindepth 1 \( -path ./build -o -path ./install -o -path ./internal/ros/_msgs \) -prune -o ! -type d -exec rm {} +
tar -C "$checkout" -c --exclude={./.git,./build,./install,./log,./internal/ros/_msgs} . | tar -x --no-same-owner

# colcon has built the messages, and shows standard error as if it were a warning.
if ! make -j2 --assume-old=build/ros/messages.done ros-programs "$@" >"$folder/make.log" 2>&1; then
  cat "$folder/make.log" >&2
  exit 1
fi
packaging/programs.sh "$folder/stage"
