# The Skywalker X8. The figures were measured on the model, at full throttle and in a glide.
airframe: {mass: 3.4, span: 2.1, stall_speed: 8.2, max_speed: 24, climb_rate: 10, sink_rate: 4.8}  # kg, m, m/s
cruise: 15  # m/s
limits.roll.max: 0.6  # rad
