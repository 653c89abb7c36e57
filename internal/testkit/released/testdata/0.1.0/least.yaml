start: {down: -80}
goal: {north: 300, east: 100}
fence:
  inside: [[-300, -310], [-320, 600], [700, 610], [690, -330]]
