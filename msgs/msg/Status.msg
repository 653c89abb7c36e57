# What the node did at a tick, and why. A setpoint of the same tick has the same stamp.

std_msgs/Header header

# With no setpoint: waiting, stale or failed. With one: standby, circling or flying.
string state

# For people to read; empty when all is well.
string reason

# Even the best plan comes too near something. The reason says what.
bool unsafe

# The least distances along the plan, m: infinite with nothing in reach, NaN over unknown ground.
float64 obstacle_clearance
float64 ground_clearance

# What did the planning, and how long it took, s.
string backend
float64 tick_time

# Messages refused since the start, and why the last one was.
uint64 dropped
string last_drop
