# The autopilot, as the bridge sees it.

std_msgs/Header header

bool connected
bool armed

# The autopilot is flying our setpoints.
bool engaged

# The bridge is flying the last setpoint's escape, and will then hand back. It is not engaged meanwhile.
bool escaping

# PX4 or ArduPlane; empty while not connected.
string firmware

# The flight mode, by the name that the autopilot gives it.
string mode

# Why the bridge is not engaged, for people to read.
string reason

# Messages refused since the start: from the autopilot, and from the node.
uint64 dropped_telemetry
uint64 dropped_setpoints

# Radius of the autopilot's own circle, m; 0 if unknown.
float64 hold_radius
