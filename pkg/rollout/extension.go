package rollout

// Extension is a program's own part of the problem. Its functions must not keep or change their arguments.
type Extension struct {
	// Costs are added to the built-in terms, which a weight of 0 turns off.
	Costs []CostTerm
	// Dynamics replaces the Model in rollouts, unless it is nil.
	Dynamics Dynamics
}

// CostTerm returns the cost of one rollout. Element k of commands and of track belongs to k steps from now.
// A rollout that costs +Inf or NaN gets no weight.
type CostTerm func(world *World, commands []Command, track []State) float64

// Dynamics returns the state after some seconds, during which the command goes from one value to another.
type Dynamics func(state State, from, to Command, wind Vector, seconds float64) State
