package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// observation asks that the coefficients times its factors make its value.
type observation struct {
	factors []float64
	value   float64
}

func (o observation) residual(coefficients []float64) float64 {
	rest := o.value
	for i, coefficient := range coefficients {
		rest -= coefficient * o.factors[i]
	}
	return rest
}

// regress returns the coefficients of least squares. A factor that is always 0 gets 0.
func regress(observations []observation) []float64 {
	size := len(observations[0].factors)
	if size == 0 {
		return nil
	}
	products, sums := make([]float64, size*size), make([]float64, size)
	for _, o := range observations {
		for i, one := range o.factors {
			sums[i] += one * o.value
			for j, other := range o.factors {
				products[i*size+j] += one * other
			}
		}
	}
	for i := range size {
		products[i*size+i] += 1e-10*products[i*size+i] + 1e-30
	}
	var factored mat.Cholesky
	coefficients := mat.NewVecDense(size, nil)
	if factored.Factorize(mat.NewSymDense(size, products)) {
		_ = factored.SolveVecTo(coefficients, mat.NewVecDense(size, sums)) // Bad conditioning shows in the doubt.
	}
	return coefficients.RawVector().Data
}

// doubts returns half the 95 % interval of each coefficient, by the jackknife. Neighbours in time share their
// errors, so it leaves out whole stretches of the observations, which must be in order, and at least two.
// The others are never left out.
func doubts(observations []observation, others ...observation) []float64 {
	blocks := min(12, len(observations))
	trials := make([][]float64, len(observations[0].factors))
	for block := range blocks {
		from, to := block*len(observations)/blocks, (block+1)*len(observations)/blocks
		for i, coefficient := range regress(slices.Concat(observations[:from], observations[to:], others)) {
			trials[i] = append(trials[i], coefficient)
		}
	}
	n, halves := float64(blocks), make([]float64, len(trials))
	for i := range halves {
		halves[i] = distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdDev(trials[i], nil) * (n - 1) / math.Sqrt(n)
	}
	return halves
}

// misfit is the RMS of what the coefficients leave unexplained.
func misfit(observations []observation, coefficients []float64) float64 {
	sum := 0.0
	for _, o := range observations {
		rest := o.residual(coefficients)
		sum += rest * rest
	}
	return math.Sqrt(sum / float64(len(observations)))
}
