# Where a mission stands. The receiver acts on it only if its own mission has as many items, and the same one at this index.

std_msgs/Header header

# How many items the mission has, without the home; 0 with no mission.
uint32 count

# Of the current item, from 0.
uint32 index
MissionItem item
