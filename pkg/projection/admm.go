package projection

import (
	"errors"

	"gonum.org/v1/gonum/mat"
)

// ADMM approaches the x nearest to a sample for which each element of rows·x lies in its range.
// The rows are factored once and serve every sample. It is not safe for concurrent use.
type ADMM struct {
	rows                          *mat.Dense
	penalty                       float64
	inverse                       mat.SymDense // of I + penalty·rowsᵀ·rows
	constrained, aim, multipliers *mat.VecDense
	pull                          *mat.VecDense
}

// NewADMM factors the constraint rows for a positive penalty.
func NewADMM(rows *mat.Dense, penalty float64) (*ADMM, error) {
	count, size := rows.Dims()
	var system mat.SymDense
	system.SymOuterK(penalty, rows.T())
	for i := range size {
		system.SetSym(i, i, system.At(i, i)+1)
	}
	var factor mat.Cholesky
	if !(penalty > 0) || !factor.Factorize(&system) {
		return nil, errors.New("ADMM needs finite constraint rows and a positive penalty")
	}
	a := &ADMM{
		rows: rows, penalty: penalty, pull: mat.NewVecDense(size, nil),
		constrained: mat.NewVecDense(count, nil), aim: mat.NewVecDense(count, nil), multipliers: mat.NewVecDense(count, nil),
	}
	return a, factor.InverseTo(&a.inverse)
}

// Project improves the guess in x by a number of iterations. A few iterations come near the ranges, not inside them.
func (a *ADMM) Project(x, sample []float64, ranges []Range, iterations int) {
	guess, wanted := mat.NewVecDense(len(x), x), mat.NewVecDense(len(sample), sample)
	a.multipliers.Zero() // They are scaled: each row's violations so far, summed.
	for range iterations {
		a.constrained.MulVec(a.rows, guess)
		for row, allmoved := range ranges {
			moved := a.constrained.AtVec(row) + a.multipliers.AtVec(row)
			nearest := allmoved.Clamp(moved)
			a.multipliers.SetVec(row, moved-nearest)
			a.aim.SetVec(row, 2*nearest-moved)
		}
		a.pull.MulVec(a.rows.T(), a.aim)
		a.pull.AddScaledVec(wanted, a.penalty, a.pull)
		guess.MulVec(&a.inverse, a.pull)
	}
}

// Constraints returns the bounds as rows for ADMM, over the free control points less the anchor:
// a row for each point's value, then for each knot's rate, then for each interval's acceleration.
// Rates and their changes are multiplied by the knot spacing, which gives every row the unit of the value.
func (s *Spline) Constraints(bounds Bounds) (rows *mat.Dense, ranges []Range) {
	free, spacing := s.Knots.Points-1, s.Knots.Spacing.Seconds()
	rows, ranges = mat.NewDense(3*free+1, free, nil), make([]Range, 3*free+1)
	addRate := func(row, knot int, sign float64) {
		if knot < 1 || knot > free {
			return // The rate is given now, and zero at the end.
		}
		weight := sign * spacing / s.Knots.Gap(knot)
		rows.Set(row, knot-1, rows.At(row, knot-1)+weight)
		if knot > 1 {
			rows.Set(row, knot-2, rows.At(row, knot-2)-weight)
		}
	}
	anchor := s.Anchor()
	for i := range free {
		rows.Set(i, i, 1)
		ranges[i] = Range{bounds.Value.Min - anchor, bounds.Value.Max - anchor}
		addRate(free+i, i+1, 1)
		ranges[free+i] = bounds.Rate.Scale(spacing)
	}
	for i := range free + 1 {
		addRate(2*free+i, i+1, 1)
		addRate(2*free+i, i, -1)
		ranges[2*free+i] = bounds.Acceleration.Scale(spacing * s.Knots.Interval(i))
	}
	ranges[2*free].Min += s.Rates[0] * spacing
	ranges[2*free].Max += s.Rates[0] * spacing
	return rows, ranges
}
