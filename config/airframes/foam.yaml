# A 1.5 kg foam aircraft. The figures are typical of its kind, and of no one product.
airframe:
  mass: 1.5         # kg
  span: 1.4         # m
  stall_speed: 8.5  # m/s
  max_speed: 20     # m/s
  climb_rate: 4     # m/s
  sink_rate: 4      # m/s
cruise: 15          # m/s
limits.roll.max: 0.6  # rad
