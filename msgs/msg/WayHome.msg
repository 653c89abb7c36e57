# The status of the way home, which the return service flies. It comes once a second.

std_msgs/Header header

# False until the first search has ended. The fields after returning are then unset.
bool ready
bool returning

# The centre of the circle on which it ends, in the world frame (east, north, up): over home, or over the rally point of this number, from 1.
geometry_msgs/Point destination
uint32 rally

# From here, in this wind: m and s.
float64 length
float64 time

# What bars the way, and where. The length and the time are then those to the nearest place. Empty if there is a way.
string blocked

# What the autopilot's own return would meet from here. Empty if that is clear, or its height is unknown.
string warning
