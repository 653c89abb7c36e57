package warmstart

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/pkg/projection"
)

// distanceWeight is that of the mean squared distance from the sample, against the residuals.
const distanceWeight = 0.1

// unrolled is the paper's self-supervised loss: over a chain of iterations, the mean of the bounds' residual
// and of the fixed-point residual, plus the distance of the last iterate from the sample.
type unrolled struct {
	solver         *projection.FixedPoint
	x, multipliers [][]float64 // before each iteration, and after the last
	violations     [][]projection.Violation
}

func newUnrolled(solver *projection.FixedPoint, iterations int) *unrolled {
	u := &unrolled{solver: solver, violations: make([][]projection.Violation, iterations+1)}
	for range iterations + 1 {
		u.x, u.multipliers = append(u.x, make([]float64, solver.Filter.Basis().Size())), append(u.multipliers, make([]float64, solver.Filter.Basis().Size()))
	}
	return u
}

// loss takes one channel's outputs of the network, and replaces them with the loss's gradient.
// All is measured in the channel's unit. Otherwise the one with the largest numbers gets all the attention,
// and for the others the network learns to ignore the sample, which breaks no bound.
func (u *unrolled) loss(channel int, unit float64, guess, offset, sample, initial []float64) (loss float64) {
	last := len(u.x) - 1
	for i := range guess {
		u.x[0][i], u.multipliers[0][i] = guess[i], guess[i]-sample[i]+offset[i]
	}
	u.violations[0] = u.solver.Filter.Violations(u.violations[0], channel, u.x[0])
	for l := 1; l <= last; l++ {
		copy(u.x[l], u.x[l-1])
		copy(u.multipliers[l], u.multipliers[l-1])
		u.violations[l] = u.solver.Step(u.violations[l], channel, u.x[l], u.multipliers[l], sample, initial, u.violations[l-1])
	}

	ofX, ofMultipliers, share := guess, offset, 1/(unit*float64(last))
	copy(ofX, u.x[last])
	loss = distanceWeight * meanSquare(ofX, sample, unit)
	floats.Scale(distanceWeight, ofX)
	clear(ofMultipliers)
	for l := last; l > 0; l-- {
		residual := softLength(squaredExcess(u.violations[l]))
		for _, violation := range u.violations[l] {
			violation.AddTo(ofX, share*violation.Excess/residual)
		}
		moved, charged := softDistance(u.x[l], u.x[l-1]), softDistance(u.multipliers[l], u.multipliers[l-1])
		loss += share * (residual + moved + charged)
		addChanges := func(sign float64) {
			for i := range ofX {
				ofX[i] += sign * share * (u.x[l][i] - u.x[l-1][i]) / moved
				ofMultipliers[i] += sign * share * (u.multipliers[l][i] - u.multipliers[l-1][i]) / charged
			}
		}
		addChanges(1)
		u.solver.StepBack(ofX, ofMultipliers, u.violations[l-1], u.violations[l])
		addChanges(-1)
	}
	floats.Add(ofX, ofMultipliers)
	return loss
}

// meanSquare returns the mean of ((x - target) / unit)², and replaces x with its gradient.
func meanSquare(x, target []float64, unit float64) float64 {
	weight := 1 / (unit * unit * float64(len(x)))
	floats.Sub(x, target)
	loss := weight * floats.Dot(x, x)
	floats.Scale(2*weight, x)
	return loss
}

func squaredExcess(violations []projection.Violation) (sum float64) {
	for _, violation := range violations {
		sum += violation.Excess * violation.Excess
	}
	return sum
}

// softLength is a square root with its corner at 0 rounded off, so that it has a gradient there.
func softLength(squares float64) float64 { return math.Sqrt(squares + 1e-4) }

func softDistance(a, b []float64) float64 {
	var squares float64
	for i := range a {
		squares += (a[i] - b[i]) * (a[i] - b[i])
	}
	return softLength(squares)
}
