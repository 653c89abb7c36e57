package fit

import (
	"math"
	"slices"
	"sort"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// longestGap is how far apart two points may be for the line between them to count, in seconds. A 1 Hz stream passes.
const longestGap = 1.25

var unknown = math.NaN()

func known(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// only is a factor that keeps a value, or else makes it unknown.
func only(holds bool) float64 {
	if holds {
		return 1
	}
	return unknown
}

type point struct{ time, value float64 }

// series is a quantity over rising time, in seconds. A value of NaN breaks it.
type series []point

// add passes over a point that is no later than the last, and marks a break once.
func (s *series) add(time, value float64) {
	if last := len(*s) - 1; last < 0 || time > (*s)[last].time && (known(value) || known((*s)[last].value)) {
		*s = append(*s, point{time, value * only(known(value))})
	}
}

// before returns the index of the last point that is no later than a time, or -1.
func (s series) before(time float64) int {
	return sort.Search(len(s), func(i int) bool { return s[i].time > time }) - 1
}

// joined reports whether a line leads from point i to the next.
func (s series) joined(i int) bool {
	return i >= 0 && i+1 < len(s) && s[i+1].time-s[i].time <= longestGap && known(s[i].value+s[i+1].value)
}

// at interpolates, and is NaN in a break.
func (s series) at(time float64) float64 { return s.after(s.before(time), time) }

func (s series) after(i int, time float64) float64 {
	if !s.joined(i) {
		return unknown
	}
	return s[i].value + (s[i+1].value-s[i].value)*(time-s[i].time)/(s[i+1].time-s[i].time)
}

// latest holds each value until the next, and is 0 before the first.
func (s series) latest(time float64) float64 {
	if i := s.before(time); i >= 0 {
		return s[i].value
	}
	return 0
}

// unbroken reports whether the series is known all the way between two times.
func (s series) unbroken(from, to float64) bool {
	for i := s.before(from); s.joined(i); i++ {
		if s[i+1].time > to {
			return true
		}
	}
	return false
}

// period is the mean time between joined points, weighted by its length, so that lost frames count for what they hide.
func (s series) period() float64 {
	squares := 0.0
	for i := range s {
		if s.joined(i) {
			gap := s[i+1].time - s[i].time
			squares += gap * gap
		}
	}
	return squares / s.seconds()
}

// seconds is how long the series is known for.
func (s series) seconds() (sum float64) {
	for i := range s {
		if s.joined(i) {
			sum += s[i+1].time - s[i].time
		}
	}
	return sum
}

func (s series) median() float64 {
	var values []float64
	for _, p := range s {
		if known(p.value) {
			values = append(values, p.value)
		}
	}
	if slices.Sort(values); len(values) == 0 {
		return unknown
	}
	return values[len(values)/2]
}

// thinned keeps no more than one point in each period.
func (s series) thinned(period float64) (kept series) {
	for _, p := range s {
		if len(kept) == 0 || p.time-kept[len(kept)-1].time >= period || !known(p.value) {
			kept = append(kept, p)
		}
	}
	return kept
}

// curved puts points on a cubic between those that are far apart. Straight lines would cut each bend, and pass for lag.
func (s series) curved() (fine series) {
	const spacing = 0.07 // s
	slope := func(i int) float64 {
		from, to := i, i
		if s.joined(i - 1) {
			from--
		}
		if s.joined(i) {
			to++
		}
		return (s[to].value - s[from].value) / (s[to].time - s[from].time)
	}
	for i, p := range s {
		if fine = append(fine, p); !s.joined(i) {
			continue
		}
		gap, rise := s[i+1].time-p.time, s[i+1].value-p.value
		early, late, parts := slope(i)*gap-rise, slope(i+1)*gap-rise, math.Floor(gap/spacing)
		for part := 1.0; part < parts; part++ {
			x := part / parts
			fine = append(fine, point{p.time + x*gap, p.value + x*rise + x*(1-x)*((1-x)*early-x*late)})
		}
	}
	return fine
}

// lagged returns the planner's first-order response to the series, which starts afresh after each break.
func (s series) lagged(lag float64) func(time float64) float64 {
	flown := make([]float64, len(s))
	reach := func(i int, time, value float64) float64 {
		if time == s[i].time {
			return flown[i]
		}
		r := rollout.NewResponse(lag, time-s[i].time)
		return r.Flown*flown[i] + r.From*s[i].value + r.To*value
	}
	for i, p := range s {
		if flown[i] = p.value; s.joined(i - 1) {
			flown[i] = reach(i-1, p.time, p.value)
		}
	}
	return func(time float64) float64 {
		i := s.before(time)
		if !s.joined(i) {
			return unknown
		}
		return reach(i, time, s.after(i, time))
	}
}

// vectors is a velocity over time.
type vectors struct{ north, east, down series }

func (v *vectors) add(time float64, value rollout.Vector) {
	v.north.add(time, value.North)
	v.east.add(time, value.East)
	v.down.add(time, value.Down)
}

func (v *vectors) at(time float64) rollout.Vector {
	return rollout.Vector{North: v.north.at(time), East: v.east.at(time), Down: v.down.at(time)}
}
