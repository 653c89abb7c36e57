# Where on Earth the world frame is.

std_msgs/Header header

# Of the frame's origin: degrees on WGS 84, and metres above mean sea level
float64 latitude
float64 longitude
float64 altitude

# Radius of the sphere on which the autopilot lays out its local frame, m; 0 for the WGS 84 ellipsoid.
float64 earth_radius

# With has_home, the autopilot's home in the world frame (east, north, up), m.
bool has_home
geometry_msgs/Point home
