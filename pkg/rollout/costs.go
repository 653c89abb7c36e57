package rollout

// Weights scale each term of the cost, for each step of a rollout.
type Weights struct {
	Goal      float64 // a squared metre away from the circle round the goal
	Pitch     float64 // a squared radian
	PitchRate float64 // a squared radian a second
	// WindCalming multiplies both of those by 1 + WindCalming·wind², up to 32. In wind no circle
	// can be held, and the planner would porpoise to lose ground speed.
	WindCalming float64
	Climb       float64 // a unit of climb that the airframe cannot give
	Obstacle    float64 // a metre inside an obstacle's margin
	AboveBand   float64 // a metre
	BelowBand   float64 // a metre
	Fence       float64 // a metre inside the fence's margin
	WayOut      float64 // a metre by which the better circle at the end of the plan is blocked; paid once
	// Collision is added for each metre past the margin, and dwarfs the rest, so that no goal is worth one.
	Collision float64
}

// Margin is a distance to keep that grows with look-ahead, as the model's error does.
type Margin struct {
	Base   float64 // m
	Growth float64 // m/s
	Extra  float64 // the most that Growth adds, m
}

// At returns the margin at a number of seconds from now.
func (m Margin) At(seconds float64) float64 { return m.Base + min(m.Growth*seconds, m.Extra) }

// Margins are the distances that a plan keeps.
type Margins struct {
	AircraftRadius float64 // m
	Obstacle       Margin  // beyond the aircraft's radius
	Ground         Margin  // above the floor of the band; its Base is kept under the ceiling too
	// Gust is the share of the wind speed that is added to Obstacle.Growth. Obstacle.Extra grows in proportion.
	Gust float64
}

// Costs is the cost of one track, term by term. Extension is the sum of a user's own.
type Costs struct{ Goal, Pitch, Climb, Obstacles, Terrain, Fence, WayOut, Extension float64 }

// Total returns the sum of the terms.
func (c Costs) Total() float64 {
	return c.Goal + c.Pitch + c.Climb + c.Obstacles + c.Terrain + c.Fence + c.WayOut + c.Extension
}
