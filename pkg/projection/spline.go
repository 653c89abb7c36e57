package projection

import "time"

// Knots place a spline in time. They are fixed in absolute time, so the first interval shrinks
// as time passes, and a plan stays exactly representable at any tick rate and with any jitter.
type Knots struct {
	Spacing time.Duration
	First   time.Duration // length of the first interval: more than 0, at most Spacing
	Points  int           // control points, and intervals
}

// NewKnots returns knots that span horizon however short their first interval becomes.
func NewKnots(spacing, horizon time.Duration) Knots {
	whole := int((horizon + spacing - 1) / spacing)
	return Knots{Spacing: spacing, First: spacing, Points: max(whole, 3) + 1}
}

// Interval returns the seconds from knot i to knot i+1.
func (k Knots) Interval(i int) float64 {
	if i == 0 {
		return k.First.Seconds()
	}
	return k.Spacing.Seconds()
}

// Gap returns the seconds from control point i-1 to control point i. A point sits in the middle of its interval.
func (k Knots) Gap(i int) float64 { return (k.Interval(i-1) + k.Interval(i)) / 2 }

// Locate returns the interval that holds a time, and the seconds since its start.
func (k Knots) Locate(at time.Duration) (interval int, since float64) {
	if at < k.First {
		return 0, at.Seconds()
	}
	at -= k.First
	return 1 + int(at/k.Spacing), (at % k.Spacing).Seconds()
}

// Spline is a quadratic B-spline that starts now and ends steady. Bounds on its control points,
// on its rates at the knots and on their changes hold at every instant in between.
//
// It stores rates rather than points: the first interval can be a nanosecond long, and a rate
// taken from points that close would be noise.
type Spline struct {
	Knots Knots
	Value float64   // now
	Rates []float64 // at each knot, starting now; after the last one the rate falls to 0
}

// NewSpline returns a spline that holds a value.
func NewSpline(knots Knots, value float64) Spline {
	return Spline{Knots: knots, Value: value, Rates: make([]float64, knots.Points)}
}

// Set makes s a copy of other, reusing its memory.
func (s *Spline) Set(other *Spline) {
	s.Knots, s.Value, s.Rates = other.Knots, other.Value, append(s.Rates[:0], other.Rates...)
}

// Anchor returns control point 0, which the value and the rate of this instant fix.
func (s *Spline) Anchor() float64 { return s.Value + s.Rates[0]*s.Knots.Interval(0)/2 }

// FreePoints appends to points the control points after the anchor, which are the ones that a plan may move.
func (s *Spline) FreePoints(points []float64) []float64 {
	point := s.Anchor()
	for i := 1; i < s.Knots.Points; i++ {
		point += s.Rates[i] * s.Knots.Gap(i)
		points = append(points, point)
	}
	return points
}

// At returns the value and the rate at a time from now.
func (s *Spline) At(at time.Duration) (value, rate float64) {
	interval, since := s.Knots.Locate(at)
	value = s.Value
	for i := range min(interval, s.Knots.Points) {
		value += s.gain(i)
	}
	return s.within(interval, value, since)
}

// Sample fills values with the spline at 0, step, 2*step and so on.
func (s *Spline) Sample(step time.Duration, values []float64) {
	knot, knotValue := 0, s.Value
	for k := range values {
		interval, since := s.Knots.Locate(time.Duration(k) * step)
		for ; knot < interval; knot++ {
			knotValue += s.gain(knot)
		}
		values[k], _ = s.within(interval, knotValue, since)
	}
}

// Advance moves the start of the spline forward along itself.
func (s *Spline) Advance(elapsed time.Duration) {
	for passed := 0; elapsed >= s.Knots.First; passed++ {
		if passed == s.Knots.Points {
			elapsed %= s.Knots.Spacing // Only the steady end is left.
			break
		}
		elapsed -= s.Knots.First
		s.Value += s.gain(0)
		s.Rates = append(s.Rates[:copy(s.Rates, s.Rates[1:])], 0)
		s.Knots.First = s.Knots.Spacing
	}
	if elapsed > 0 {
		s.Value, s.Rates[0] = s.within(0, s.Value, elapsed.Seconds())
		s.Knots.First -= elapsed
	}
}

// gain is the change of the value over interval i.
func (s *Spline) gain(i int) float64 { return (s.rate(i) + s.rate(i+1)) / 2 * s.Knots.Interval(i) }

func (s *Spline) within(interval int, knotValue, since float64) (value, rate float64) {
	start := s.rate(interval)
	rate = start + (s.rate(interval+1)-start)*since/s.Knots.Interval(interval)
	return knotValue + (start+rate)/2*since, rate
}

func (s *Spline) rate(knot int) float64 {
	if knot < len(s.Rates) {
		return s.Rates[knot]
	}
	return 0
}
