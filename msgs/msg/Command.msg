# The three commands, in the units and signs of Setpoint.

float64 airspeed
float64 roll
float64 pitch
