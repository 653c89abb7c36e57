// Package airframe holds an aircraft's data sheet, and what follows from it by flight mechanics.
package airframe

import (
	"math"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
)

// StallMargin is the least airspeed over the stall speed, which leaves 44 % of spare lift for gusts and for pulling up.
const StallMargin = 1.2

// The 1.5 kg aircraft that the defaults describe.
const (
	referenceSpan = 1.4 // m
	spanPerMass   = 1.2 // m for the cube root of a kg; this holds roughly from foam models to light aircraft
)

// Sheet is what a maker publishes. A figure of 0 is not known.
type Sheet struct {
	Mass       float64 // kg
	Span       float64 // m
	StallSpeed float64 // with level wings at sea level, m/s
	MaxSpeed   float64 // true, m/s
	ClimbRate  float64 // m/s
	SinkRate   float64 // m/s, positive
}

// Rows are the parameters that fill a sheet.
func Rows() []params.Row[Sheet] {
	return []params.Row[Sheet]{
		{Name: "airframe.mass", Unit: "kg", Max: 20_000, Field: func(s *Sheet) any { return &s.Mass },
			Help: "At take-off. Each figure of [the data sheet](airframe.md) sets the defaults of other parameters; 0 for not known."},
		{Name: "airframe.span", Unit: "m", Max: 100, Field: func(s *Sheet) any { return &s.Span },
			Help: "From wing tip to wing tip."},
		{Name: "airframe.stall_speed", Unit: "m/s", Max: 100, Field: func(s *Sheet) any { return &s.StallSpeed },
			Help: "At that mass, with level wings and no flaps, as the airspeed sensor reads it."},
		{Name: "airframe.max_speed", Unit: "m/s", Max: 200, Field: func(s *Sheet) any { return &s.MaxSpeed },
			Help: "The highest true airspeed to fly. The aircraft must be able to hold it in level flight."},
		{Name: "airframe.climb_rate", Unit: "m/s", Max: 100, Field: func(s *Sheet) any { return &s.ClimbRate },
			Help: "The fastest climb that it can keep up. No command asks for more."},
		{Name: "airframe.sink_rate", Unit: "m/s", Max: 100, Field: func(s *Sheet) any { return &s.SinkRate },
			Help: "The fastest descent that stays within `airframe.max_speed`, as a positive number. No command asks for more."},
	}
}

// Given reports whether anything is known.
func (s Sheet) Given() bool { return s != Sheet{} }

// Size returns the span in metres, or that which is usual for the mass if that is more. It is 0 with neither.
func (s Sheet) Size() float64 { return max(s.Span, spanPerMass*math.Cbrt(s.Mass)) }

// Slowness returns how many times longer the aircraft takes to answer than the one that the defaults describe.
// Between aircraft of like shape, times go with the square root of length.
func (s Sheet) Slowness() float64 { return math.Sqrt(max(s.Size()/referenceSpan, 1)) }

// Stall returns the true airspeed at which the wing stalls in a level turn, at an altitude in metres.
func (s Sheet) Stall(roll, altitude float64) float64 {
	return s.StallSpeed * atmosphere.TrueOverCalibrated(altitude) / math.Sqrt(math.Cos(roll))
}

// LeastAirspeed returns the true airspeed that keeps StallMargin in that turn, rounded up to 0.1 m/s.
func (s Sheet) LeastAirspeed(roll, altitude float64) float64 {
	return math.Ceil(10*StallMargin*s.Stall(roll, altitude)) / 10
}

// SteepestBank returns the roll at which an airspeed keeps StallMargin, or 0 if it does so at none.
func (s Sheet) SteepestBank(airspeed, altitude float64) float64 {
	share := StallMargin * s.Stall(0, altitude) / airspeed
	return math.Acos(min(share*share, 1))
}
