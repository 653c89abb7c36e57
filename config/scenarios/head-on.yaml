# An obstacle dead ahead. Left and right are equally good, and their mean is a crash.
duration: 60
start: {north: 0, east: 0, down: -100, yaw: 0, airspeed: 16}
goal: {north: 500, east: 0, down: -100}
obstacles:
  - {north: 200, east: 0, down: -100, radius: 40}
