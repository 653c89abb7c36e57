# A 60 kg long-range aircraft. The figures are typical of its kind, and of no one product.
airframe:
  mass: 60         # kg
  span: 4.5        # m
  stall_speed: 22  # m/s
  max_speed: 45    # m/s
  climb_rate: 4    # m/s
  sink_rate: 5     # m/s
cruise: 35         # m/s
limits.roll.max: 0.6  # rad
