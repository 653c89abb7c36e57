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

// The three parts of a step. Each is one long chain of operations, and a processor overlaps
// several steps of a short chain far better than of the whole, so fly_chunk runs them in three loops.

// Returns what is flown at the end of a step, at which the command is the one given.
KERNEL Controls follow(const Job& job, Controls before, Controls from, Controls command) {
  return Controls{lagged(job.channels[kAirspeed], before.airspeed, from.airspeed, command.airspeed),
                  lagged(job.channels[kRoll], before.roll, from.roll, command.roll),
                  lagged(job.channels[kPitch], before.pitch, from.pitch, command.pitch)};
}

// A step through the air, as seen from the aircraft.
struct Stride {
  Real level_speed, climb_rate, half_turn;
};

// Takes the speeds at the step's midpoint or, for forward Euler, at its start.
template <bool kEuler>
KERNEL Stride stride_of(const Job& job, Controls before, Controls after, Effort& effort) {
  const Real airspeed = kEuler ? before.airspeed : 0.5f * (before.airspeed + after.airspeed);
  const Real pitch_rate = (after.pitch - before.pitch) * job.inverse_step;
  const Turn roll = slope_of(kEuler ? before.roll : 0.5f * (before.roll + after.roll));
  const Turn mean_pitch = turn_of(0.5f * (before.pitch + after.pitch)), pitch = kEuler ? turn_of(before.pitch) : mean_pitch;

  const Real level_speed = airspeed * pitch.cos;
  const Real yaw_rate = roll.sin * (job.gravity * pitch.cos + pitch_rate * airspeed) / (roll.cos * level_speed);
  const Real climb = mean_pitch.sin + (after.airspeed - before.airspeed) * (job.inverse_step * job.inverse_gravity);
  effort = Effort{after.pitch, pitch_rate, climb - clamp(climb, job.climb.min, job.climb.max)};
  return Stride{level_speed, airspeed * (pitch.sin - effort.excess_climb), yaw_rate * (0.5f * job.step * job.turn_gain)};
}

template <bool kEuler>
KERNEL void advance(const Job& job, Stride stride, Aircraft& aircraft) {
  // Only a stalled knife-edge turn reaches this clamp, past which the series would grow without bound.
  const Turn half_turn = turn_of(clamp(stride.half_turn, -1.4f, 1.4f));
  const Turn middle = rotate(aircraft.heading, half_turn), course = kEuler ? aircraft.heading : middle;
  aircraft.position.north += (stride.level_speed * course.cos + job.wind.north) * job.step;
  aircraft.position.east += (stride.level_speed * course.sin + job.wind.east) * job.step;
  aircraft.position.down += (job.wind.down - stride.climb_rate) * job.step;
  aircraft.heading = rotate(middle, half_turn);
}
