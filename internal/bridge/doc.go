// Package bridge takes control of an autopilot when a person asks, flies the node's setpoints, and hands back safely.
//
// Package engagement makes every such decision, and package mavlink speaks for it. This one holds their parameters, and
// [Link], which gives them a connection and the time. Everything is SI, in a north-east-down world and a forward-right-down body.
package bridge
