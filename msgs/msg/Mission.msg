# A whole mission, as an autopilot stores it. It replaces any earlier mission, goal or path.
# A path with the same stamp is taken for its outline, and is not flown.

std_msgs/Header header

# PX4 or ArduPlane: whose reading of the items to follow. Empty for that of the autopilot that is connected.
string firmware

# Without the home, which ArduPlane keeps as item 0.
MissionItem[] items

# The index in items at which to start.
uint32 current

# A jump's count starts afresh once it has run out, so an outer loop runs an inner one again. ArduPlane does so from 4.7.
bool renews_jumps
