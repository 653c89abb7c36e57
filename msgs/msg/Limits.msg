# The bounds that the node keeps, in the units and signs of Setpoint.

Bounds airspeed
Bounds roll
Bounds pitch
