# How far the node has flown its mission. It comes with each setpoint, and has the same stamp.

std_msgs/Header header

# As in the setpoint.
uint64 sender

# The item from which the autopilot should carry on. Its count is 0 while no mission is being flown.
CurrentItem current

# Those of the last 3 s, oldest first, so that a lost message loses none. The bridge sends each once, and only while engaged.
PayloadCommand[] commands
