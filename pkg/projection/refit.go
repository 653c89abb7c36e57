package projection

import "time"

// Refit returns a spline on other knots that follows s as closely as the bounds allow, from the same value and rate.
func (s *Spline) Refit(knots Knots, bounds Bounds) Spline {
	// The rate of this instant was chosen to be safe until the next knot, and no longer.
	knots.First = min(knots.Spacing, s.Knots.First)
	fitted := NewSpline(knots, s.Value)
	fitted.Rates[0] = s.Rates[0]
	targets := make([]float64, knots.Points-1)
	for i := range targets {
		value, rate := s.At(knots.First + time.Duration(i)*knots.Spacing)
		targets[i] = value + rate*knots.Spacing.Seconds()/2
	}
	fitted.Guard(targets, bounds)
	return fitted
}
