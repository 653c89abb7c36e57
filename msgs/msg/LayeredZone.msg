# A zone of the fence with a floor or a ceiling of its own.

Zone zone

# Heights in the world frame, m.
bool has_floor
float64 floor
bool has_ceiling
float64 ceiling
