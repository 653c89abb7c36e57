# The space in which to stay. It replaces the last one on its topic; an empty one removes it.

std_msgs/Header header
Zone[] zones

# Heights in the world frame, m.
bool has_floor
float64 floor
bool has_ceiling
float64 ceiling
