package rollout

// Extension is a program's own part of the problem. Its functions must not keep or change their arguments.
type Extension struct {
	// Costs are added to the built-in terms, which a weight of 0 turns off.
	Costs []CostTerm
	// Dynamics replaces the Model in rollouts, unless it is nil.
	Dynamics Dynamics
}

// CostTerm prices one rollout. Element k of commands and of track belongs to task.Time(k).
// A rollout that costs +Inf or NaN gets no weight.
type CostTerm func(task *Task, commands []Command, track []State) float64

// Dynamics returns the state after some seconds, during which the command goes from one value to another.
type Dynamics func(state State, from, to Command, wind Vector, seconds float64) State

func (e *Extension) cost(task *Task, commands []Command, track []State) (cost float64) {
	if e == nil {
		return 0
	}
	for _, term := range e.Costs {
		cost += term(task, commands, track)
	}
	return cost
}
