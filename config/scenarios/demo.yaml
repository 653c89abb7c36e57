# The flight of "make demo". The straight line to the goal runs through the first three spheres.
duration: 40
rate: 50
plant: aircraft
start: {north: 0, east: 0, down: -100, yaw: 0.64, airspeed: 16}
goal: {north: 480, east: 360, down: -110}
obstacles:
  - {north: 144, east: 108, down: -103, radius: 25}
  - {north: 236, east: 190, down: -105, radius: 22}
  - {north: 324, east: 230, down: -107, radius: 25}
  - {north: 240, east: 60, down: -100, radius: 30}
  - {north: 190, east: 290, down: -110, radius: 28}
