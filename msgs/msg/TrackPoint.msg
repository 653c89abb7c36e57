# A moment of a way out, in the world frame (east, north, up).

geometry_msgs/Point position

# Over the ground, m/s
geometry_msgs/Vector3 velocity

Command command
