# A track and a circle that keep the hard limits, in the world frame (east, north, up). It has the stamp of its setpoint.
# The node flies it when the plan leaves no new one, and the bridge when the node is gone.

std_msgs/Header header

# As in the setpoint.
uint64 sender

# The node is flying it now, in place of the plan.
bool flown

# Why it does not keep the whole margins, or why there is none. Empty when the guarantee holds.
string lack

# What is still ahead, a point each half second, ending on the circle. Empty with no way out.
TrackPoint[] track

# From the end of the track, the circle climbs or sinks by up to gradient metres for each metre round, to the height of its centre.
geometry_msgs/Point centre
float64 radius
bool clockwise
float64 gradient

# The autopilot's own circle is clear if it starts within hand_back_radius of hand_back. A radius of 0 means nowhere.
# Not worked out while the setpoint has hold_clear.
geometry_msgs/Point hand_back
float64 hand_back_radius

# What it was worked out for: the wind and the gusts' RMS speed, m/s, and the model.* parameters.
geometry_msgs/Vector3 wind
float64 gust
Command lag
float64 turn_gain
float64 climb_min
float64 climb_max
