# shellcheck shell=bash
# Source this to put an installed pimppi, its messages and its ROS 2 within reach. The folder may be moved.

PIMPPI_PREFIX=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
export PIMPPI_PREFIX

if [[ :${AMENT_PREFIX_PATH-}: != *":$PIMPPI_PREFIX:"* ]]; then
  # shellcheck source=/dev/null
  source "$PIMPPI_PREFIX/lib/pimppi/underlay.bash"
  export AMENT_PREFIX_PATH=$PIMPPI_PREFIX${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}
  export CMAKE_PREFIX_PATH=$PIMPPI_PREFIX${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
  export LD_LIBRARY_PATH=$PIMPPI_PREFIX/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  export PYTHONPATH=$PIMPPI_PREFIX/lib/python${PYTHONPATH:+:$PYTHONPATH}
  export PATH=$PIMPPI_PREFIX/bin${PATH:+:$PATH}
fi

# Humble knows only the older way to say it, and would otherwise talk on every interface.
if [[ ${ROS_DISTRO-} == humble && ${ROS_AUTOMATIC_DISCOVERY_RANGE-} == LOCALHOST ]]; then export ROS_LOCALHOST_ONLY=1; fi

if [[ $- == *i* ]]; then
  # shellcheck source=/dev/null
  source "$PIMPPI_PREFIX/share/bash-completion/completions/pimppi"
fi
