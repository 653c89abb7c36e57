# The straight way to the goal leaves an L-shaped fence, so the aircraft must go round the corner.
plant: aircraft
start: {north: 0, east: 0, down: -100, yaw: 0}
goal: {north: 800, east: 800}
wind: {east: 3, gust: 0.5}
fence:
  inside: [[-200, -200], [1000, -200], [1000, 1000], [600, 1000], [600, 200], [-200, 200]]
  floor: 50
  ceiling: 150
