# The Rascal 110. The figures were measured on the model, at full throttle and in a glide.
airframe: {mass: 6.6, span: 2.8, stall_speed: 8.8, max_speed: 30, climb_rate: 7.5, sink_rate: 9}  # kg, m, m/s
cruise: 20  # m/s
limits.roll.max: 0.6  # rad
