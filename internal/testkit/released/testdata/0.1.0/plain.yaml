# Without ROS 2's sections. A minimum that is left out follows its maximum.
limits:
  roll.max: 0.5
samples: 200
