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
