# JSBSim's Cessna 172. The figures were measured on the model, at full throttle and in a glide.
airframe: {mass: 850, span: 10.9, stall_speed: 24, max_speed: 60, climb_rate: 7.5, sink_rate: 11}  # kg, m, m/s
cruise: 50  # m/s
limits.roll.max: 0.6  # rad
