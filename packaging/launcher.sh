#!/usr/bin/env bash
# Runs the program of this name with the ROS 2 that it was built for, whether or not setup.bash has been sourced.
self=$(readlink -f "$0")
# shellcheck source=/dev/null
source "${self%/bin/*}/setup.bash"
# Humble knows only the older way to say it, and would otherwise talk on every interface.
if [[ ${ROS_DISTRO-} == humble && ${ROS_AUTOMATIC_DISCOVERY_RANGE-} == LOCALHOST ]]; then export ROS_LOCALHOST_ONLY=1; fi
exec "$PIMPPI_PREFIX/lib/pimppi/${self##*/}" "$@"
