# Places other than home to return to, and how the autopilot would return by itself. It replaces the last one.

std_msgs/Header header

# In the world frame (east, north, up), each at the height at which to circle it.
geometry_msgs/Point[] points

# The height of the autopilot's own return above home, m. 0 if unknown, and negative if it keeps the height that it has.
float64 return_height

# If it is above that height, it stays level. Otherwise it sinks evenly all the way.
bool keeps_higher

# It makes for the nearest of the points and, with or_home, for home if that is nearer still.
bool to_rally
bool or_home
