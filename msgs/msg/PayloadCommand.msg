# A mission item for the camera, the gimbal, a servo or a relay, whose place has come.

# Counts from 1, for as long as the node runs.
uint64 sequence

MissionItem item
