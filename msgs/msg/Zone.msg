# A polygon, which may be concave, or with no corners a circle. World frame, m; z is not used.

geometry_msgs/Point[] polygon
geometry_msgs/Point centre
float64 radius

# Stay outside it, rather than inside.
bool exclude
