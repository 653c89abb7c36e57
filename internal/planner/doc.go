// Package planner improves a plan once a tick, by π-MPPI. Package mppi has the tick, cost what a plan costs,
// and kernel its fast form. Package paper has the paper's own methods, and this one chooses between them and the default.
package planner
