# The autopilot, as the bridge sees it.

std_msgs/Header header

bool connected
bool armed

# The autopilot is flying our setpoints.
bool engaged

# The flight mode, by the name that the autopilot gives it.
string mode

# Why the last engagement ended, for people to read.
string reason
