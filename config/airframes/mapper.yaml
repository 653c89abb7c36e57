# A 12 kg mapping aircraft. The figures are typical of its kind, and of no one product.
airframe:
  mass: 12         # kg
  span: 3.2        # m
  stall_speed: 15  # m/s
  max_speed: 28    # m/s
  climb_rate: 3    # m/s
  sink_rate: 4     # m/s
cruise: 22         # m/s
limits.roll.max: 0.6  # rad
