# A sphere to stay out of, in the world frame (east, north, up).

string id

# Centre, m
geometry_msgs/Point position

# m/s
geometry_msgs/Vector3 velocity

# m; 0 removes the obstacle of this id
float64 radius
