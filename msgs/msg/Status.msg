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
float64 fence_clearance

# The plan's cost, and each term's share of it, from 0 to 1.
float64 cost
Costs cost_shares

# How many samples the plan is in effect an average of.
float64 effective_samples

# The wind that was planned with, in the world frame (east, north, up), m/s.
geometry_msgs/Vector3 wind

# The number of the waypoint being flown to, which is 0 with no path and at its end, and how many are still ahead.
uint32 waypoint
uint32 waypoints_left

# Waypoints of this path that could not be reached, and why the last one could not.
uint32 skipped
string last_skip

# What did the planning, and how long it took, s.
string backend
float64 tick_time

# Messages refused since the start, and why the last one was.
uint64 dropped
string last_drop
