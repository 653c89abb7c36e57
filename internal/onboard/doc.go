// Package onboard is the one runtime that feeds guidance, which the node, the simulator and replay all drive.
//
// It also puts the planner's parameter table together. Package site reads and places the user's files,
// loop ticks in real time, live holds parameters that change in flight, and health and drawing show the flight.
package onboard
