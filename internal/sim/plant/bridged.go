package plant

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Flyer is an airframe together with its autopilot's attitude loops: a [Body] or a [Program].
type Flyer interface {
	Step(duration time.Duration, demand loops.Demand)
	State() rollout.State
	Measured() loops.Measured
	Velocity() rollout.Vector
	Wind() rollout.Vector
	Stalled() bool
}

// Autopilot is what the bridge would read from one that is set up for the aircraft.
type Autopilot struct {
	LeastAirspeed float64 // calibrated, m/s; the stall guard starts here
	Cruise        float64 // m/s
	ClimbRate     float64 // m/s
	Datum         float64 // the origin's altitude, m
}

// Bridged is a flyer that gets what the bridge would send it, by the bridge's own code on its default gains.
type Bridged struct {
	Flyer
	Limits wayout.Limits // of the last setpoint

	autopilot Autopilot
	wind      Wind
	follower  loops.Follower
}

// Engage takes over a flyer in steady flight, in the wind that it was given.
func Engage(flyer Flyer, autopilot Autopilot, limits wayout.Limits, wind Wind) *Bridged {
	b := &Bridged{Flyer: flyer, autopilot: autopilot, Limits: limits, wind: wind}
	gains, measured := loops.DefaultGains(), b.measure()
	gains.TrimAirspeed, gains.TrimThrust, gains.LearnWeight = autopilot.Cruise, measured.Thrust, true
	gains.WeightOverThrust = loops.GuessWeight(1-measured.Thrust, autopilot.Cruise, autopilot.ClimbRate)
	b.follower = loops.Follow(gains, measured)
	return b
}

// Step implements [Plant].
func (b *Bridged) Step(duration time.Duration, command, rates rollout.Command) {
	anyAngle, altitude := projection.Symmetric(math.Pi/2), min(b.autopilot.Datum-b.State().Position.Down, atmosphere.Top)
	envelope := loops.Envelope{
		Airspeed: projection.Range{Min: b.autopilot.LeastAirspeed * atmosphere.TrueOverCalibrated(altitude), Max: math.Inf(1)},
		Roll:     anyAngle, Pitch: anyAngle, Throttle: projection.Range{Max: 1},
	}
	for start, length := range substeps(duration, loopPeriod) {
		b.Flyer.Step(length, b.follower.Step(length, loops.Ramp(command, rates, start.Seconds()), rates, b.Limits, envelope, b.measure()))
	}
}

// measure finds the flight path as the bridge must: from the motion over the ground, less a wind that has no gusts or draughts.
func (b *Bridged) measure() loops.Measured {
	measured := b.Measured()
	through := b.Velocity().Sub(b.wind.Reported(b.wind.steady, b.State().Position))
	measured.Flown.Pitch = math.Atan2(-through.Down, through.Level().Norm())
	return measured
}
