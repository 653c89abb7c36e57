// Package projection keeps control curves within bounds on their value and its derivatives.
//
// A [Filter] does so for any linear [Basis], any number of channels and derivatives of any order: it is
// the part to put into an MPPI of one's own. [FixedPoint] is the paper's iteration for the same problem.
//
// The rest serves the default planner. A [Spline] is one channel's plan.
// [ADMM] moves its control points towards the nearest
// curve that keeps the bounds, and [Spline.Guard] makes any points keep them exactly.
package projection

import (
	"errors"
	"fmt"
	"math"
)

// Range is a closed interval.
type Range struct{ Min, Max float64 }

// Symmetric returns the range from -limit to limit.
func Symmetric(limit float64) Range { return Range{-limit, limit} }

// Clamp returns the point of r that is nearest to x. NaN gives r.Min.
func (r Range) Clamp(x float64) float64 { return atMost(atLeast(x, r.Min), r.Max) }

// Excess returns how far x lies outside r, or 0.
func (r Range) Excess(x float64) float64 { return max(0, r.Min-x, x-r.Max) }

// Scale returns r with both ends multiplied by a factor that is not negative.
func (r Range) Scale(factor float64) Range { return Range{r.Min * factor, r.Max * factor} }

// Bounds limit one channel. Rate is per second, and Acceleration per second squared.
type Bounds struct{ Value, Rate, Acceleration Range }

// Validate reports bounds that no curve could keep, or from which it could not steer.
func (b Bounds) Validate() error {
	for _, r := range [...]Range{b.Value, b.Rate, b.Acceleration} {
		if width := r.Max - r.Min; math.IsNaN(width) || math.IsInf(width, 0) {
			return errors.New("every bound must be a finite number")
		}
	}
	switch {
	case b.Value.Min > b.Value.Max:
		return fmt.Errorf("the minimum, %g, is above the maximum, %g", b.Value.Min, b.Value.Max)
	case b.Rate.Min >= 0 || b.Rate.Max <= 0:
		return fmt.Errorf("the rate must be free to go both ways, but is bound to %g .. %g", b.Rate.Min, b.Rate.Max)
	case b.Acceleration.Min >= 0 || b.Acceleration.Max <= 0:
		return fmt.Errorf("the acceleration must be free to go both ways, but is bound to %g .. %g",
			b.Acceleration.Min, b.Acceleration.Max)
	}
	return nil
}

// atLeast and atMost return the limit for NaN, where the built-in max and min would pass it on.

func atLeast(x, limit float64) float64 {
	if x > limit {
		return x
	}
	return limit
}

func atMost(x, limit float64) float64 {
	if x < limit {
		return x
	}
	return limit
}
