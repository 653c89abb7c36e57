package projection

import (
	"errors"
	"math"
	"slices"
)

// activeSet is the dual method of Goldfarb and Idnani, for a distance. It starts at the sample and takes on one
// violated bound after another, letting go of those that stop pushing. So it ends exactly, and can prove that no answer exists.
type activeSet struct {
	x           []float64
	pushes      []float64   // the multiplier of each active row
	equalities  int         // the first rows, which are never let go
	orthonormal [][]float64 // Q of the active rows' QR factors
	triangle    [][]float64 // R, by column
}

const (
	// A row counts as kept within this distance, as a share of the coefficients' size.
	keptWithin = 1e-11
	// A unit row with less than this outside the active rows' span depends on them.
	independentFrom = 1e-10
)

func (f *Filter) solve(channel int, x, initial []float64) error {
	set, tolerance := activeSet{x: x}, keptWithin*(1+math.Sqrt(dot(x, x)+dot(initial, initial)))
	for order, value := range initial {
		row := newRow(order, f.basis[order].RawRowView(0))
		if miss := row.Dot(x) - value; !set.add(Violation{&row, miss}) && math.Abs(miss) > tolerance*row.length {
			return ErrInfeasible
		}
		set.equalities = len(set.pushes)
	}
	var violations []Violation
	for range 100 * (len(f.rows) + len(x)) {
		violations = f.Violations(violations, channel, x)
		worst, farthest := -1, tolerance
		for i, violation := range violations {
			if distance := math.Abs(violation.Excess) / violation.length; distance > farthest {
				worst, farthest = i, distance
			}
		}
		if worst < 0 {
			return nil
		}
		if !set.add(violations[worst]) {
			return ErrInfeasible
		}
	}
	return errors.New("the projection did not settle; the basis is too badly conditioned")
}

// add moves x onto a row's bound, along the active ones. It reports false if they leave no way there.
func (s *activeSet) add(violation Violation) bool {
	if violation.length == 0 {
		return false
	}
	normal := make([]float64, len(s.x))
	violation.AddTo(normal, math.Copysign(1/violation.length, violation.Excess))
	distance, push := math.Abs(violation.Excess)/violation.length, 0.0
	for {
		free, spanned := s.split(normal)
		relief, freedom := s.backSubstitute(spanned), dot(free, free)
		step, released := math.Inf(1), -1
		if freedom > independentFrom*independentFrom {
			step = distance / freedom
		}
		for i := s.equalities; i < len(s.pushes); i++ {
			if relief[i] > independentFrom && s.pushes[i] < step*relief[i] {
				step, released = s.pushes[i]/relief[i], i
			}
		}
		if math.IsInf(step, 1) {
			return false
		}
		addScaled(s.x, -step, free)
		addScaled(s.pushes, -step, relief)
		distance, push = distance-step*freedom, push+step
		if released >= 0 {
			s.release(released)
			continue
		}
		unit := make([]float64, len(free))
		addScaled(unit, 1/math.Sqrt(freedom), free)
		s.orthonormal, s.triangle, s.pushes = append(s.orthonormal, unit), append(s.triangle, append(spanned, math.Sqrt(freedom))), append(s.pushes, push)
		return true
	}
}

// split returns the part of a vector outside the active rows' span, and its coordinates within.
func (s *activeSet) split(vector []float64) (free, spanned []float64) {
	free, spanned = slices.Clone(vector), make([]float64, len(s.orthonormal), len(s.orthonormal)+1)
	for range 2 { // Neighbouring rows are nearly parallel, so one pass leaves too much rounding error.
		for i, unit := range s.orthonormal {
			share := dot(unit, free)
			spanned[i] += share
			addScaled(free, -share, unit)
		}
	}
	return free, spanned
}

func (s *activeSet) backSubstitute(right []float64) []float64 {
	solution := slices.Clone(right)
	for i, column := range slices.Backward(s.triangle) {
		solution[i] /= column[i]
		addScaled(solution, -solution[i], column[:i])
	}
	return solution
}

// release drops an active row, and rotates the factors back into shape.
func (s *activeSet) release(row int) {
	s.pushes, s.triangle = slices.Delete(s.pushes, row, row+1), slices.Delete(s.triangle, row, row+1)
	for i := row; i < len(s.triangle); i++ {
		length := math.Hypot(s.triangle[i][i], s.triangle[i][i+1])
		cos, sin := s.triangle[i][i]/length, s.triangle[i][i+1]/length
		for _, column := range s.triangle[i:] {
			column[i], column[i+1] = cos*column[i]+sin*column[i+1], cos*column[i+1]-sin*column[i]
		}
		s.triangle[i] = s.triangle[i][:i+1]
		upper, lower := s.orthonormal[i], s.orthonormal[i+1]
		for k := range upper {
			upper[k], lower[k] = cos*upper[k]+sin*lower[k], cos*lower[k]-sin*upper[k]
		}
	}
	s.orthonormal = s.orthonormal[:len(s.triangle)]
}
