// Package sim flies the onboard runtime against a simulated aircraft, in scenarios and campaigns, and scores each flight.
//
// Package plant has the aircraft, sitl a simulated autopilot, and simreport the results in words.
package sim
