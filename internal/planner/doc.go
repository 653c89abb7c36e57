// Package planner holds one MPPI tick, in the folders below it: the tick itself, its costs, and the backends that run it.
package planner
