// rollout.Model, one step at a time.

struct Position {
  Real north, east, down;
};

struct Controls {
  Real airspeed, roll, pitch;
};

struct Aircraft {
  Position position;
  Turn heading;
  Controls command, flown;
};

// What a step asked of the airframe.
struct Effort {
  Real pitch, pitch_rate, excess_climb;
};

KERNEL Aircraft starting_aircraft(const Job& job) {
  const Channel &airspeed = job.channels[kAirspeed], &roll = job.channels[kRoll], &pitch = job.channels[kPitch];
  return Aircraft{Position{splat(0), splat(0), splat(0)}, Turn{splat(job.cos_yaw), splat(job.sin_yaw)},
                  Controls{splat(airspeed.start_command), splat(roll.start_command), splat(pitch.start_command)},
                  Controls{splat(airspeed.start_flown), splat(roll.start_flown), splat(pitch.start_flown)}};
}

KERNEL Real lagged(const Channel& channel, Real flown, Real from, Real to) {
  return channel.lag_to * to + channel.lag_from * from + channel.lag_flown * flown;
}

// Flies one step, midpoint or forward Euler, at whose end the command is the one given.
template <bool kEuler>
KERNEL Effort fly(const Job& job, Controls command, Aircraft& aircraft) {
  const Controls before = aircraft.flown, from = aircraft.command;
  const Controls after{lagged(job.channels[kAirspeed], before.airspeed, from.airspeed, command.airspeed),
                       lagged(job.channels[kRoll], before.roll, from.roll, command.roll),
                       lagged(job.channels[kPitch], before.pitch, from.pitch, command.pitch)};
  const float inverse_step = 1 / job.step;
  const Real airspeed = kEuler ? before.airspeed : 0.5f * (before.airspeed + after.airspeed);
  const Real pitch_rate = (after.pitch - before.pitch) * inverse_step;
  const Turn roll = turn_of(kEuler ? before.roll : 0.5f * (before.roll + after.roll));
  const Turn mean_pitch = turn_of(0.5f * (before.pitch + after.pitch)), pitch = kEuler ? turn_of(before.pitch) : mean_pitch;

  const Real level_speed = airspeed * pitch.cos;
  const Real yaw_rate = roll.sin * (job.gravity * pitch.cos + pitch_rate * airspeed) / (roll.cos * level_speed);
  // Only a stalled knife-edge turn reaches this clamp, past which the series would grow without bound.
  const Turn half_turn = turn_of(clamp(yaw_rate * (0.5f * job.step * job.turn_gain), -1.4f, 1.4f));
  const Turn middle = rotate(aircraft.heading, half_turn);
  const Real climb = mean_pitch.sin + (after.airspeed - before.airspeed) * (inverse_step / job.gravity);
  const Real excess_climb = climb - clamp(climb, job.climb.min, job.climb.max);

  const Turn course = kEuler ? aircraft.heading : middle;
  aircraft.position.north += (level_speed * course.cos + job.wind.north) * job.step;
  aircraft.position.east += (level_speed * course.sin + job.wind.east) * job.step;
  aircraft.position.down += (job.wind.down - airspeed * (pitch.sin - excess_climb)) * job.step;
  aircraft.heading = rotate(middle, half_turn);
  aircraft.command = command, aircraft.flown = after;
  return Effort{after.pitch, pitch_rate, excess_climb};
}
