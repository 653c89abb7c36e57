package projection_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pimppi/pimppi/pkg/projection"
)

func TestADMMFindsTheNearestPointOfAHalfPlane(t *testing.T) {
	solver, err := projection.NewADMM(mat.NewDense(1, 2, []float64{1, 1}), 3)
	if err != nil {
		t.Fatal(err)
	}
	x := []float64{0, 0}
	solver.Project(x, []float64{3, 1}, []projection.Range{{Min: -10, Max: 2}}, 200)
	if !floats.EqualApprox(x, []float64{2, 0}, 1e-9) {
		t.Fatalf("got %v, want [2 0]", x)
	}
}

// The rows and the guard state the same bounds in two ways, so each checks the other.
func TestConvergedADMMIsFeasibleAndNearerThanTheGuard(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		spline := projection.NewSpline(projection.NewKnots(time.Second, 20*time.Second), 0.1)
		spline.Guard(constant(-0.2, &spline), roll)
		spline.Advance(time.Duration(random.Int64N(int64(2 * time.Second))))
		sample := constant(0, &spline)
		for i := range sample {
			sample[i] = random.NormFloat64() * 0.4
		}
		rows, ranges := spline.Constraints(roll)
		solver, err := projection.NewADMM(rows, 3)
		if err != nil {
			t.Fatal(err)
		}
		x, relative := make([]float64, len(sample)), slices.Clone(sample)
		floats.AddConst(-spline.Anchor(), relative)
		solver.Project(x, relative, ranges, 2000)
		floats.AddConst(spline.Anchor(), x)

		spline.Guard(x, roll)
		if moved := floats.Distance(spline.FreePoints(nil), x, math.Inf(1)); moved > 1e-6 {
			t.Fatalf("the guard moved ADMM's answer by %g", moved)
		}
		spline.Guard(sample, roll)
		if exact, guarded := floats.Distance(x, sample, 2), floats.Distance(spline.FreePoints(nil), sample, 2); exact >= guarded {
			t.Fatalf("ADMM is %g from the sample, and the guard alone %g", exact, guarded)
		}
	}
}
