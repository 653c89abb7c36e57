package projection

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrInfeasible says that no curve of the basis starts as asked and keeps its bounds.
var ErrInfeasible = errors.New("no curve starts from the initial values and keeps the bounds")

// Filter is the paper's π: it moves each channel's coefficients to the nearest ones whose curve starts from
// given values, and keeps bounds on its derivatives at the points of a basis. It is safe for concurrent use.
type Filter struct {
	basis  Basis
	fixed  int
	rows   []Row
	bounds [][]Range // by channel and order
}

// Row gives one derivative of a curve at one point.
type Row struct {
	order, first int       // first is the coefficient that entries start at
	entries      []float64 // without the zeros at both ends
	length       float64
}

// Dot returns the derivative for some coefficients.
func (r *Row) Dot(coefficients []float64) float64 { return dot(r.entries, coefficients[r.first:]) }

// AddTo adds a multiple of the row to a vector of coefficients.
func (r *Row) AddTo(vector []float64, factor float64) { addScaled(vector[r.first:], factor, r.entries) }

// Violation is a row that lies outside its bounds.
type Violation struct {
	*Row
	Excess float64 // negative below the minimum
}

// NewFilter returns a filter with one list of bounds for each channel: on the value, then the rate, and so on
// for each matrix of the basis. A bound may be infinite. The first fixed derivatives start from given values.
func NewFilter(basis Basis, fixed int, bounds ...[]Range) (*Filter, error) {
	if len(basis) == 0 || slices.Contains(basis, nil) || fixed < 0 || fixed > len(basis) {
		return nil, fmt.Errorf("the basis needs a matrix for each order, and at least one; it has %d, of which %d cannot start from given values", len(basis), fixed)
	}
	f := &Filter{basis: basis, fixed: fixed}
	for order, matrix := range basis {
		points, size := matrix.Dims()
		if points == 0 || size != basis.Size() {
			return nil, fmt.Errorf("matrix %d of the basis is %d by %d; each needs a row, and %d columns like the first", order, points, size, basis.Size())
		}
		for point := range points {
			row := newRow(order, matrix.RawRowView(point))
			if !allFinite(row.length) {
				return nil, fmt.Errorf("row %d of matrix %d of the basis is not finite", point, order)
			}
			f.rows = append(f.rows, row)
		}
	}
	for channel, ranges := range bounds {
		if len(ranges) != len(basis) {
			return nil, fmt.Errorf("channel %d has %d bounds; the basis has %d orders, and needs one for each", channel, len(ranges), len(basis))
		}
		for order, r := range ranges {
			if !(r.Min <= r.Max) || math.IsInf(r.Min, 1) || math.IsInf(r.Max, -1) {
				return nil, fmt.Errorf("channel %d, order %d: no number lies in %g .. %g", channel, order, r.Min, r.Max)
			}
		}
		f.bounds = append(f.bounds, slices.Clone(ranges))
	}
	return f, nil
}

func newRow(order int, entries []float64) Row {
	first := 0
	for first < len(entries) && entries[first] == 0 {
		first++
	}
	for len(entries) > first && entries[len(entries)-1] == 0 {
		entries = entries[:len(entries)-1]
	}
	return Row{order: order, first: first, entries: entries[first:], length: math.Sqrt(dot(entries, entries))}
}

// Basis returns the filter's basis, which must not be changed.
func (f *Filter) Basis() Basis { return f.basis }

// Project replaces each channel's coefficients with the nearest that keep the bounds, to rounding error.
// Initial holds each channel's fixed values. After an error, such as ErrInfeasible, nothing has changed.
func (f *Filter) Project(coefficients, initial [][]float64) error {
	if len(coefficients) != len(f.bounds) || len(initial) != len(f.bounds) {
		return fmt.Errorf("the filter has %d channels, but there are coefficients for %d and initial values for %d", len(f.bounds), len(coefficients), len(initial))
	}
	nearest := make([][]float64, len(coefficients))
	for channel, x := range coefficients {
		if len(x) != f.basis.Size() || len(initial[channel]) != f.fixed || !allFinite(x...) || !allFinite(initial[channel]...) {
			return fmt.Errorf("channel %d needs %d coefficients and %d initial values, all finite", channel, f.basis.Size(), f.fixed)
		}
		nearest[channel] = slices.Clone(x)
		if err := f.solve(channel, nearest[channel], initial[channel]); err != nil {
			return fmt.Errorf("channel %d: %w", channel, err)
		}
	}
	for channel, x := range nearest {
		copy(coefficients[channel], x)
	}
	return nil
}

// Violations returns the rows that a channel's coefficients leave outside their bounds. It reuses the memory of into.
func (f *Filter) Violations(into []Violation, channel int, coefficients []float64) []Violation {
	into = into[:0]
	bounds := f.bounds[channel]
	for i := range f.rows {
		row := &f.rows[i]
		if value, allowed := row.Dot(coefficients), bounds[row.order]; value > allowed.Max {
			into = append(into, Violation{row, value - allowed.Max})
		} else if value < allowed.Min {
			into = append(into, Violation{row, value - allowed.Min})
		}
	}
	return into
}

func allFinite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}
