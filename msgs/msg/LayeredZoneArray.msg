# Zones that join the fence. It replaces the last one from its source; an empty one removes that.

std_msgs/Header header
LayeredZone[] zones

# Any name, the empty one included. It is apart from the sources of Fence.
string source
