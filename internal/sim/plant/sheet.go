package plant

import (
	"cmp"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/onboard/airframe"
	"github.com/pimppi/pimppi/pkg/projection"
)

// FromSheet returns an airframe that bears out a data sheet, whose mass and span alone may be unknown.
// It stalls at the stall speed. With the motor idle it sinks at the sink rate at top speed. Its best climb
// is the climb rate, unless that would leave too little thrust to hold the top speed.
func FromSheet(sheet airframe.Sheet) Airframe {
	const (
		spanEfficiency = 0.75
		leastDrag      = 0.015 // coefficient, of a sailplane
		spareThrust    = 1.05  // at top speed
	)
	a := SmallUAV()
	a.Mass = cmp.Or(sheet.Mass, a.Mass)
	a.WingArea = a.weight() / (a.AirDensity / 2 * sheet.StallSpeed * sheet.StallSpeed * a.MaxLift)
	if sheet.Span > 0 {
		aspect := projection.Range{Min: 3, Max: 30}.Clamp(sheet.Span * sheet.Span / a.WingArea)
		a.InducedDrag = 1 / (math.Pi * spanEfficiency * aspect)
	}
	levelLift := func(airspeed float64) float64 {
		share := sheet.StallSpeed / airspeed
		return a.MaxLift * (share * share)
	}
	lift := levelLift(sheet.MaxSpeed)
	a.ParasiteDrag = max(lift*sheet.SinkRate/sheet.MaxSpeed-a.InducedDrag*lift*lift, leastDrag)

	drag := func(airspeed float64) float64 { // over the weight
		lift := levelLift(airspeed)
		return a.ParasiteDrag/lift + a.InducedDrag*lift
	}
	thrust := math.Inf(1)
	for airspeed := sheet.MaxSpeed; airspeed > sheet.StallSpeed; airspeed -= sheet.MaxSpeed / 100 {
		thrust = min(thrust, drag(airspeed)+sheet.ClimbRate/airspeed)
	}
	a.MaxThrust = max(thrust, spareThrust*drag(sheet.MaxSpeed)) * a.weight()

	for _, lag := range [...]*time.Duration{&a.RollLag, &a.PitchLag, &a.ThrustLag} {
		*lag = time.Duration(float64(*lag) * sheet.Slowness())
	}
	return a
}
