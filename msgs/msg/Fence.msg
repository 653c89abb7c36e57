# The space in which to stay. It replaces the last one from its source; an empty one removes that.
# The aircraft keeps to the fences of all sources, and to those from files.

std_msgs/Header header
Zone[] zones

# Heights in the world frame, m.
bool has_floor
float64 floor
bool has_ceiling
float64 ceiling

# Any name, the empty one included.
string source
