package projection

import "math"

// Guard reshapes the spline to follow targets, one for each free control point, as closely as
// the bounds allow. The value and the rate of this instant stay as they are.
//
// Whatever the targets, NaN included, the result keeps the bounds to rounding error, and so
// does every later Advance and Guard. A start outside the bounds is the one exception: the
// value returns as fast as it can while still able to stop short of the opposite bound, and a
// rate beyond its bound returns at the acceleration bound.
func (s *Spline) Guard(targets []float64, bounds Bounds) {
	knots := s.Knots
	spacing := knots.Spacing.Seconds()
	// A rising value brakes with the downward acceleration, and a falling one with the upward.
	brakeRising, brakeFalling := -bounds.Acceleration.Min*spacing, bounds.Acceleration.Max*spacing
	brakingKnots := bounds.BrakingKnots(knots)
	point := s.Anchor()
	for i := 1; i < knots.Points; i++ {
		gap, knotsLeft := knots.Gap(i), float64(knots.Points-i)
		rate := (targets[i-1] - point) / gap

		// Brake early enough to stop at the bound.
		rising := stoppableRate(bounds.Value.Max-point, gap, spacing, brakeRising, brakingKnots)
		falling := -stoppableRate(point-bounds.Value.Min, gap, spacing, brakeFalling, brakingKnots)
		// The two conflict only on the way back from outside, where the bound that is still kept wins:
		// shedding too much airspeed must not end in a stall.
		rate = Range{min(falling, max(rising, 0)), max(rising, min(falling, 0))}.Clamp(rate)

		// End steady.
		rate = Range{max(bounds.Rate.Min, -brakeFalling*knotsLeft), min(bounds.Rate.Max, brakeRising*knotsLeft)}.Clamp(rate)

		// The acceleration goes last, so that nothing can make the curve jerk.
		change := bounds.Acceleration.Scale(knots.Interval(i - 1))
		s.Rates[i] = Range{s.Rates[i-1] + change.Min, s.Rates[i-1] + change.Max}.Clamp(rate)
		point += s.Rates[i] * gap
	}
}

// BrakingKnots returns the most knots that it can take to bring the rate from its bound to zero.
func (b Bounds) BrakingKnots(knots Knots) int {
	seconds := max(b.Rate.Max/-b.Acceleration.Min, -b.Rate.Min/b.Acceleration.Max)
	return int(min(math.Ceil(seconds/knots.Spacing.Seconds()), float64(knots.Points-2)))
}

// stoppableRate is the highest rate that, held for gap and then cut by brake at each knot, travels no more than room.
func stoppableRate(room, gap, spacing, brake float64, brakingKnots int) float64 {
	rate := room / gap
	for m := 1.0; m <= float64(brakingKnots); m++ {
		rate = min(rate, (room+brake*spacing*m*(m+1)/2)/(gap+m*spacing))
	}
	return rate
}
