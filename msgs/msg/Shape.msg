# A still obstacle, in the world frame (east, north, up), m.

string id

# One point is a cylinder's axis, two are the ends of a wall, and more are the corners of a prism,
# which may be concave. Only a wire uses z.
geometry_msgs/Point[] points

# By which it reaches beyond its points. A prism's may be 0.
float64 radius

# It is round, and runs straight from each point to the next. It has no floor and no ceiling.
bool wire

# Heights. With no floor it reaches down for ever, and with no ceiling, up.
bool has_floor
float64 floor
bool has_ceiling
float64 ceiling
