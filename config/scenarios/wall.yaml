# A goal 50 km off, behind a wall: however far the goal, a collision must never be the cheaper way.
duration: 45
start: {north: 0, east: 0, down: -100, yaw: 0, airspeed: 16}
goal: {north: 50000, east: 0, down: -100}
obstacles:
  - {north: 350, east: -160, down: -20, radius: 30}
  - {north: 350, east: -120, down: -20, radius: 30}
  - {north: 350, east: -80, down: -20, radius: 30}
  - {north: 350, east: -40, down: -20, radius: 30}
  - {north: 350, east: 0, down: -20, radius: 30}
  - {north: 350, east: 40, down: -20, radius: 30}
  - {north: 350, east: 80, down: -20, radius: 30}
  - {north: 350, east: 120, down: -20, radius: 30}
  - {north: 350, east: 160, down: -20, radius: 30}
  - {north: 350, east: -160, down: -60, radius: 30}
  - {north: 350, east: -120, down: -60, radius: 30}
  - {north: 350, east: -80, down: -60, radius: 30}
  - {north: 350, east: -40, down: -60, radius: 30}
  - {north: 350, east: 0, down: -60, radius: 30}
  - {north: 350, east: 40, down: -60, radius: 30}
  - {north: 350, east: 80, down: -60, radius: 30}
  - {north: 350, east: 120, down: -60, radius: 30}
  - {north: 350, east: 160, down: -60, radius: 30}
  - {north: 350, east: -160, down: -100, radius: 30}
  - {north: 350, east: -120, down: -100, radius: 30}
  - {north: 350, east: -80, down: -100, radius: 30}
  - {north: 350, east: -40, down: -100, radius: 30}
  - {north: 350, east: 0, down: -100, radius: 30}
  - {north: 350, east: 40, down: -100, radius: 30}
  - {north: 350, east: 80, down: -100, radius: 30}
  - {north: 350, east: 120, down: -100, radius: 30}
  - {north: 350, east: 160, down: -100, radius: 30}
  - {north: 350, east: -160, down: -140, radius: 30}
  - {north: 350, east: -120, down: -140, radius: 30}
  - {north: 350, east: -80, down: -140, radius: 30}
  - {north: 350, east: -40, down: -140, radius: 30}
  - {north: 350, east: 0, down: -140, radius: 30}
  - {north: 350, east: 40, down: -140, radius: 30}
  - {north: 350, east: 80, down: -140, radius: 30}
  - {north: 350, east: 120, down: -140, radius: 30}
  - {north: 350, east: 160, down: -140, radius: 30}
  - {north: 350, east: -160, down: -180, radius: 30}
  - {north: 350, east: -120, down: -180, radius: 30}
  - {north: 350, east: -80, down: -180, radius: 30}
  - {north: 350, east: -40, down: -180, radius: 30}
  - {north: 350, east: 0, down: -180, radius: 30}
  - {north: 350, east: 40, down: -180, radius: 30}
  - {north: 350, east: 80, down: -180, radius: 30}
  - {north: 350, east: 120, down: -180, radius: 30}
  - {north: 350, east: 160, down: -180, radius: 30}
