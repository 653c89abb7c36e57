# What the aircraft knows of the air around it.

std_msgs/Header header

# m/s; 0 if unknown
float64 true_airspeed

# Velocity of the air in the world frame (east, north, up), m/s. It counts only with has_wind.
geometry_msgs/Vector3 wind
bool has_wind

# The turn rate as a share of a coordinated turn's, as measured in flight; 0 if unknown.
float64 turn_gain
