package paper

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSmoothersHaveTheTextbookWeights(t *testing.T) {
	for _, test := range []struct {
		smoothing   Smoothing
		window, row int
		divisor     float64
		weights     []float64
	}{
		{SavitzkyGolay, 5, 3, 35, []float64{0, -3, 12, 17, 12, -3, 0, 0}},
		{SavitzkyGolay, 7, 3, 21, []float64{-2, 3, 6, 7, 6, 3, -2, 0}},
		{SavitzkyGolay, 5, 0, 35, []float64{31, 9, -3, -5, 3, 0, 0, 0}},
		{SavitzkyGolay, 5, 6, 35, []float64{0, 0, 0, -5, 6, 12, 13, 9}},
		{MovingAverage, 4, 3, 4, []float64{0, 1, 1, 1, 1, 0, 0, 0}},
		{MovingAverage, 4, 0, 2, []float64{1, 1, 0, 0, 0, 0, 0, 0}},
		{NoSmoothing, 21, 1, 1, []float64{0, 1, 0, 0, 0, 0, 0, 0}},
	} {
		got := slices.Clone(newSmoother(test.smoothing, test.window, 8).RawRowView(test.row))
		if floats.Scale(test.divisor, got); !floats.EqualApprox(got, test.weights, 1e-12) {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}
