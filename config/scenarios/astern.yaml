# A goal dead astern. The aircraft has to pick a side and turn.
duration: 70
start: {north: 0, east: 0, down: -100, yaw: 0, airspeed: 16}
goal: {north: -400, east: 0, down: -100}
