package paper

import "gonum.org/v1/gonum/mat"

// newSmoother returns the matrix that filters a sequence of a length, at least 3, over a window, at least 3.
func newSmoother(smoothing Smoothing, window, length int) *mat.Dense {
	window = min(window, length)
	smoother, fit := mat.NewDense(length, length, nil), quadraticFit(window)
	for k := range length {
		row, first := smoother.RawRowView(k), k-window/2
		switch smoothing {
		case SavitzkyGolay: // Near an end, the window stays inside and the fit is read off its centre.
			first = min(max(first, 0), length-window)
			copy(row[first:], fit.RawRowView(k-first))
		case MovingAverage: // Near an end, the window is cut short.
			inside := row[max(first, 0):min(first+window, length)]
			for i := range inside {
				inside[i] = 1 / float64(len(inside))
			}
		case NoSmoothing:
			row[k] = 1
		}
	}
	return smoother
}

// quadraticFit returns the matrix that takes evenly spaced values to their least-squares parabola.
// It is the sum of the projections on three orthogonal polynomials.
func quadraticFit(count int) *mat.Dense {
	fit, n := mat.NewDense(count, count, nil), float64(count)
	for degree := range 3 {
		shape := mat.NewVecDense(count, nil)
		for i := range count {
			t := float64(i) - (n-1)/2
			shape.SetVec(i, [...]float64{1, t, t*t - (n*n-1)/12}[degree])
		}
		fit.RankOne(fit, 1/mat.Dot(shape, shape), shape, shape)
	}
	return fit
}

// newRefitter returns the matrix that takes coefficients to those fitted to their curve, with a ridge. The authors'
// code averages curves, and gets back to coefficients this way. The paper does not say so, but it matters: the ridge
// removes the fastest modes, which neither the cost nor the bounds see, and in which the mean would drift.
func newRefitter(curve *mat.Dense) (*mat.Dense, error) {
	const ridge = 1e-3
	var gram, refitter mat.Dense
	gram.Mul(curve.T(), curve)
	system := mat.DenseCopyOf(&gram)
	for i := range system.RawMatrix().Rows {
		system.Set(i, i, system.At(i, i)+ridge)
	}
	return &refitter, refitter.Solve(system, &gram)
}
