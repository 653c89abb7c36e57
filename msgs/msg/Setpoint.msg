# What the aircraft should fly now. The signs are those of aviation, not those of REP 103.

std_msgs/Header header

# True airspeed, m/s
float64 airspeed

# Bank angle, rad, positive right wing down
float64 roll

# Flight-path angle through the air, rad, positive climbing. Not the attitude of the fuselage.
float64 pitch

# Rates of change of the three, per second
float64 airspeed_rate
float64 roll_rate
float64 pitch_rate

Limits limits

# Set by the paper's planners and baselines, which do not keep the limits.
bool unbounded

# With has_terrain, the least height above the ground that the node will fly, m.
bool has_terrain
float64 terrain_floor

# The autopilot's own circle (Hold, LOITER) is clear of terrain, obstacles and fence from here.
bool hold_clear

# Where it is not: commands that lead to a place where it is, one each escape_step seconds,
# the first of them now. Empty if none is needed, or none was found.
Command[] escape
float64 escape_step

# Differs from one running node to the next, so that the bridge can tell when two are publishing.
uint64 sender
