# Every parameter of both programs, none at its default, for an aircraft in the namespace /uav1.
/**:
  ros__parameters:
    samples: 11  # A later section wins.
    seed: 42
    system_id: 7
/**/pimppi_node:
  ros__parameters:
    preset: paper-learned
    backend: reference
    threads: 3
    rate: 10
    cruise: 17.5
    hold_radius: 95
    limits:
      airspeed:
        min: 13
        max: 22
        rate: {min: -2.5, max: 2}
        acceleration: {min: -3.5, max: 4}
      roll: {min: -0.45, max: 0.5, rate.min: -0.35, rate.max: 0.4, acceleration.min: -0.3, acceleration.max: 0.32}
      pitch: {min: -0.15, max: 0.22, rate.min: -0.18, rate.max: 0.19, acceleration.min: -0.11, acceleration.max: 0.12}
    model:
      delay: 0.125
      lag: {airspeed: 0.6, roll: 0.27, pitch: 0.33}
      turn_gain: 0.9
      climb: {min: -0.17, max: 0.37}
    origin: {latitude: 46.81, longitude: 9.83, altitude: 1500}
    terrain.file: ground.asc
    terrain.floor: 45
    terrain.band: [60, 140.5]
    fence: {file: "field.fen", floor: 20, ceiling: 200, union: yes}
    mission: 'route.waypoints'
    margins:
      aircraft_radius: 6
      obstacle: {base: 2.25, growth: 1.75, extra: 12}
      gust: 0.28
      ground: {base: 1.25, growth: 0.75, extra: 2.75}
    steps: 40
    step: 0.25
    knot_spacing: 1.5
    temperature: 7.0
    spread: {airspeed: 4.5, roll: 0.36, pitch: 0.16}
    method: polynomial
    projection: {iterations: 4, penalty: 2, start: learned, weights: learned.weights}
    smoothing: {filter: moving-average, window: 9}
    penalties: {rate: 70, acceleration: 50}
    weights:
      control: 5e-4
      goal: 1.1
      pitch: 9000
      pitch_rate: 30000
      climb: 2.0e+7
      obstacle: 110000
      above_band: 120000
      below_band: 430000
      fence: 140000
      collision: 3e8
      way_out: 1500000
      wind_calming: 0.65
    timeouts: {odometry: 0.375, air_data: 2.5, autopilot_state: 3.25, obstacles: 8}
    record: flights/today
    publish_tf: off
    use_sim_time: true
uav1:
  pimppi_node:
    ros__parameters:
      samples: 96.0
  pimppi_bridge:
    ros__parameters:
      endpoint: udpout://127.0.0.1:14580
      source_port: 24581
      signing_key_file: signing.key
      setpoint_timeout: 0.75
      max_position_jump: 9
      allow: {weak_failsafe: true, wide_limits: True, low_terrain: on, unbounded: yes}
      adsb: {radius: 220, own_icao: 4919296}
      loops:
        trim_airspeed: 16.5
        trim_thrust: 0.42
        thrust_per_airspeed: 0.04
        weight_over_thrust: 1.8
        airspeed_p: 0.2
        airspeed_i: 0.06
        trim_attack: 0.07
        attack_time: 3
/uav2/pimppi_node:
  ros__parameters:
    samples: 22
pimppi_node:  # Only outside any namespace.
  ros__parameters:
    samples: 33
