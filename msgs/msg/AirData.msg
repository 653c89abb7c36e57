# What the aircraft knows of the air around it.

std_msgs/Header header

# m/s
float64 true_airspeed

# Velocity of the air in the world frame (east, north, up), m/s. Zero if unknown.
geometry_msgs/Vector3 wind
