# Every key but mission and terrain.floor, which mission.json has.
name: First release
duration: 12.5
rate: 4
plant: aircraft
start: {north: 10, east: -20, down: -95, yaw: 0.8, airspeed: 17}
goal: {north: 400, east: 250, down: -120}
obstacles:
  - {id: mast, north: 200, east: 100, down: -110, radius: 25}
  - north: 900
    east: 5
    down: -100
    radius: 15
    velocity: {north: -15, east: 2, down: 0.5}
wind: {north: -1, east: 3, down: 0.25, gust: 1.5}
terrain: {file: ground.asc, band: [60, 140]}
origin: {latitude: 46.81, longitude: 9.83, altitude: 1500}
fence:
  file: field.fen
  inside:
    - [[-300, -310], [-320, 600], [700, 610], [690, -330]]
    - {north: 30, east: 40, radius: 900}
  outside: {north: 500, east: -200, radius: 60}
  floor: 20
  ceiling: 200
  union: true
params:
  samples: 48
  limits.roll.max: 0.4
  margins: {obstacle: {base: 3}}
