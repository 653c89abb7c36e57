# A starting point for one aircraft, for both programs in any namespace. The values are the defaults.
# Copy it, and fit the limits and the loops to your airframe before it flies. --help lists every parameter.

/**/pimppi_node:
  ros__parameters:
    rate: 50                        # Hz
    limits:
      airspeed: {min: 12, max: 20}  # true, m/s
      roll: {max: 0.25}             # rad, to either side
      pitch: {min: -0.2, max: 0.2}  # flight-path angle, rad
    # record: flights/flight        # a bag for pimppi replay; paths are relative to this file
    # terrain: {file: hills.tif, floor: 30}
    # fence: {file: field.plan, ceiling: 120}
    # mission: survey.plan

/**/pimppi_bridge:
  ros__parameters:
    endpoint: udpin://127.0.0.1:14540
    setpoint_timeout: 0.5           # s
