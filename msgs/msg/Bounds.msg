# The bounds on one command, on its rate (per second) and on its acceleration (per second squared).

float64 min
float64 max
float64 rate_min
float64 rate_max
float64 acceleration_min
float64 acceleration_max
