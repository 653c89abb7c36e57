#!/usr/bin/env bash
# Runs the program of this name with the ROS 2 that it was built for, whether or not setup.bash has been sourced.
self=$(readlink -f "$0")
# shellcheck source=/dev/null
source "${self%/bin/*}/setup.bash"
exec "$PIMPPI_PREFIX/lib/pimppi/${self##*/}" "$@"
