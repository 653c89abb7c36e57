// Package guidance makes the decisions around the planner: whether inputs are sound and fresh, who
// is flying, and where to go. The onboard runtime drives it.
//
// It reads no clock and does no I/O. Times are durations since any fixed moment.
package guidance
