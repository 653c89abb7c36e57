package projection_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/pimppi/pimppi/pkg/projection"
)

// problem is one channel's projection.
type problem struct {
	basis           projection.Basis
	bounds          []projection.Range
	sample, initial []float64
}

// bases make a random basis with derivatives up to an order.
var bases = map[string]func(random *rand.Rand, order int) projection.Basis{
	"bernstein": func(_ *rand.Rand, order int) projection.Basis { return projection.Bernstein(10, 100, 20, order) },
	"waypoints": func(random *rand.Rand, order int) projection.Basis {
		return projection.Waypoints([]int{100, 40, 25, 12}[random.IntN(4)], 0.2, order)
	},
	"spline": splineBasis,
	"fourier": func(_ *rand.Rand, order int) (basis projection.Basis) {
		for j := range order + 1 {
			matrix := mat.NewDense(60, 9, nil)
			matrix.Apply(func(point, term int, _ float64) float64 {
				frequency := float64((term+1)/2) * math.Pi / 12
				return math.Pow(frequency, float64(j)) * math.Cos(frequency*float64(point)/3+float64(j-term%2)*math.Pi/2)
			}, matrix)
			basis = append(basis, matrix)
		}
		return basis
	},
}

// splineBasis has the default planner's rows, and for a third derivative their differences.
func splineBasis(random *rand.Rand, order int) projection.Basis {
	spline := projection.NewSpline(projection.NewKnots(time.Second, 20*time.Second), 0)
	spline.Advance(time.Duration(random.Int64N(int64(time.Second))))
	rows, _ := spline.Constraints(roll)
	free := spline.Knots.Points - 1
	part := func(from, to int) *mat.Dense { return mat.DenseCopyOf(rows.Slice(from, to, 0, free)) }
	var jerks mat.Dense
	jerks.Sub(part(2*free+1, 3*free+1), part(2*free, 3*free))
	return projection.Basis{part(0, free), part(free+1, 2*free), part(2*free, 3*free+1), &jerks}[:order+1]
}

// randomProblem bounds the third derivative one time in three. Some start too fast, or too near a bound, to be feasible.
func randomProblem(random *rand.Rand, basis func(*rand.Rand, int) projection.Basis) problem {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	p, size := problem{basis: basis(random, 2+random.IntN(3)/2)}, []float64{0.25, 4}[random.IntN(2)]
	for range p.basis {
		p.bounds = append(p.bounds, projection.Range{Min: -size * between(0.4, 1.2), Max: size * between(0.4, 1.2)})
	}
	for _, allowed := range p.bounds[:2] {
		p.initial = append(p.initial, 0.9*between(allowed.Min, allowed.Max))
	}
	spread := size * []float64{0.1, 1, 5}[random.IntN(3)]
	for range p.basis.Size() {
		p.sample = append(p.sample, spread*random.NormFloat64())
	}
	return p
}

func (p problem) filter(tb testing.TB) *projection.Filter {
	tb.Helper()
	filter, err := projection.NewFilter(p.basis, len(p.initial), p.bounds)
	if err != nil {
		tb.Fatal(err)
	}
	return filter
}

func (p problem) project(tb testing.TB) ([]float64, error) {
	tb.Helper()
	x := append([]float64(nil), p.sample...)
	return x, p.filter(tb).Project([][]float64{x}, [][]float64{p.initial})
}

// rows returns the problem as lower <= rows·x <= upper, with the equalities first.
func (p problem) rows() (rows [][]float64, ranges []projection.Range) {
	for order, value := range p.initial {
		rows, ranges = append(rows, p.basis[order].RawRowView(0)), append(ranges, projection.Range{Min: value, Max: value})
	}
	for order, matrix := range p.basis {
		for point := range matrix.RawMatrix().Rows {
			rows, ranges = append(rows, matrix.RawRowView(point)), append(ranges, p.bounds[order])
		}
	}
	return rows, ranges
}
