# shellcheck shell=bash
# The ROS 2 that came with this install. setup.bash sources this file.

export ROS_VERSION=2 ROS_PYTHON_VERSION=3 ROS_DISTRO=jazzy
export AMENT_PREFIX_PATH=$PIMPPI_PREFIX/lib/pimppi/ros${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}
for _pimppi_folder in "$PIMPPI_PREFIX"/lib/pimppi/ros/lib{/python3*/site-packages/ros_*.libs,}; do
  export LD_LIBRARY_PATH=$_pimppi_folder${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
done
for _pimppi_folder in "$PIMPPI_PREFIX"/lib/pimppi/ros/lib/python3*/site-packages; do
  export PYTHONPATH=$_pimppi_folder${PYTHONPATH:+:$PYTHONPATH}
done
unset _pimppi_folder
