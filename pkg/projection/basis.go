package projection

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// Basis says how coefficients make a curve. Element j maps them to derivative j, with one row for
// each point at which that derivative is bound, the first being now. Any matrices of one width will do.
type Basis []*mat.Dense

// Size returns the number of coefficients.
func (b Basis) Size() int { return b[0].RawMatrix().Cols }

// Curve returns a derivative of the curve at each of its points. It reuses the memory of into.
func (b Basis) Curve(into, coefficients []float64, order int) []float64 {
	into = into[:0]
	for point := range b[order].RawMatrix().Rows {
		into = append(into, dot(b[order].RawRowView(point), coefficients))
	}
	return into
}

// Bernstein returns the polynomials of a degree over some seconds, with their derivatives up to an order,
// at evenly spaced points that include both ends. It panics with fewer than two points.
func Bernstein(degree, points int, seconds float64, order int) Basis {
	if points < 2 {
		panic("projection: a Bernstein basis needs at least two points")
	}
	basis, scale := make(Basis, order+1), 1.0
	for j := range basis {
		// Derivative j is a polynomial of lower degree, whose coefficients are the j-th differences.
		basis[j] = mat.NewDense(points, degree+1, nil)
		lower := degree - j
		for point := range points {
			share := float64(point) / float64(points-1)
			for i := 0; i <= lower; i++ {
				weight := float64(combin.Binomial(lower, i)) * math.Pow(share, float64(i)) * math.Pow(1-share, float64(lower-i))
				addDifference(basis[j].RawRowView(point)[i:], j, scale*weight)
			}
		}
		scale *= float64(lower) / seconds
	}
	return basis
}

// Waypoints returns the basis whose coefficients are the curve's own values, some seconds apart, with
// forward differences for derivatives up to an order. It panics unless there are more points than that order.
func Waypoints(points int, seconds float64, order int) Basis {
	basis := make(Basis, order+1)
	for j := range basis {
		basis[j] = mat.NewDense(points-j, points, nil)
		for point := range points - j {
			addDifference(basis[j].RawRowView(point)[point:], j, math.Pow(seconds, -float64(j)))
		}
	}
	return basis
}

func addDifference(row []float64, order int, weight float64) {
	for i := order; i >= 0; i-- {
		row[i] += weight * float64(combin.Binomial(order, i))
		weight = -weight
	}
}

// dot and addScaled run over the length of row. On rows this short they beat a call into BLAS.

func dot(row, x []float64) (sum float64) {
	x = x[:len(row)]
	for i, entry := range row {
		sum += entry * x[i]
	}
	return sum
}

func addScaled(x []float64, factor float64, row []float64) {
	x = x[:len(row)]
	for i, entry := range row {
		x[i] += factor * entry
	}
}
