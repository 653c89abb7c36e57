<?xml version="1.0"?>
<package format="3">
  <name>pimppi</name>
  <version>0.1.0</version>
  <description>A controller for fixed-wing aircraft: the planner's node, a MAVLink bridge and a simulator</description>
  <maintainer email="pimppi@example.org">The pimppi authors</maintainer>
  <license>Apache-2.0</license>

  <!-- Go is needed too, in a newer version than rosdep would install. -->
  <buildtool_depend>ament_cmake</buildtool_depend>
  <build_depend>python3-dev</build_depend>
  <build_depend>python3-venv</build_depend>
  <depend>diagnostic_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>pimppi_msgs</depend>
  <depend>rcl</depend>
  <depend>rcl_action</depend>
  <depend>rcl_interfaces</depend>
  <depend>rclpy</depend>
  <depend>rosgraph_msgs</depend>
  <depend>sensor_msgs</depend>
  <depend>std_srvs</depend>
  <depend>tf2_msgs</depend>
  <depend>visualization_msgs</depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>ros2launch</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
