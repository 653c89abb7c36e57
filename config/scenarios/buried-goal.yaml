# A goal inside an obstacle that is wider than the tightest circle. The aircraft circles outside it.
duration: 70
start: {north: 0, east: 0, down: -100, yaw: 0, airspeed: 16}
goal: {north: 350, east: 0, down: -100}
obstacles:
  - {north: 350, east: 0, down: -100, radius: 80}
