#!/usr/bin/env bash
# Runs a command with no network but a loopback of its own, since the autopilots' simulators listen on
# every interface. It gets its own shared memory too, through which DDS would still reach other programs.
set -euo pipefail

as_root=()
((EUID == 0)) || as_root=(--map-root-user)
exec unshare "${as_root[@]}" --net --mount \
  sh -c 'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"' isolated "$@"
