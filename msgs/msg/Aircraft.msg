# One report of a manned aircraft, in the world frame (east, north, up).

# The same in each report of this aircraft, such as its ICAO address. It must not be empty.
string id

# What the operator is told in place of the id; may be empty.
string callsign

# m
geometry_msgs/Point position

# m/s; where it is zero, it is estimated from the positions.
geometry_msgs/Vector3 velocity

# For how long before the header's stamp this was true, s.
float64 age
