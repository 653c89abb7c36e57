package projection_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/pkg/projection"
)

// A whole MPPI of one's own, for a robot arm with two joints. Every sample is projected onto bounds on each joint's
// angle, speed, acceleration and jerk, so the motion keeps them with no penalty to tune.
func Example_robotArm() {
	const points, seconds = 21, 2.0
	basis := projection.Bernstein(7, points, seconds, 3)
	shoulder := []projection.Range{{Min: -0.5, Max: 2}, projection.Symmetric(1), projection.Symmetric(2), projection.Symmetric(8)}
	elbow := []projection.Range{{Min: 0, Max: 2.5}, projection.Symmetric(1.5), projection.Symmetric(3), projection.Symmetric(12)}
	filter, err := projection.NewFilter(basis, 3, shoulder, elbow) // Angle, speed and acceleration start where they are.
	if err != nil {
		log.Fatal(err)
	}
	miss := func(shoulder, elbow float64) float64 { // From the hand to its target, with links of 1 m.
		return math.Hypot(math.Cos(shoulder)+math.Cos(shoulder+elbow)-0.5, math.Sin(shoulder)+math.Sin(shoulder+elbow)-1.4)
	}

	random := rand.New(rand.NewPCG(1, 1))
	initial, plan := [][]float64{{0, 0, 0}, {0.2, 0, 0}}, [][]float64{make([]float64, basis.Size()), make([]float64, basis.Size())}
	for range 20 {
		sum, weights := [][]float64{make([]float64, basis.Size()), make([]float64, basis.Size())}, 0.0
		for range 40 {
			sample := [][]float64{nil, nil}
			for joint := range sample {
				for _, coefficient := range plan[joint] {
					sample[joint] = append(sample[joint], coefficient+0.2*random.NormFloat64())
				}
			}
			if err := filter.Project(sample, initial); err != nil {
				log.Fatal(err)
			}
			weight := math.Exp(-20 * miss(basis.Curve(nil, sample[0], 0)[points-1], basis.Curve(nil, sample[1], 0)[points-1]))
			weights += weight
			for joint := range sum {
				floats.AddScaled(sum[joint], weight, sample[joint])
			}
		}
		for joint := range plan { // A mean of curves within the bounds is within them too.
			floats.ScaleTo(plan[joint], 1/weights, sum[joint])
		}
	}

	fmt.Println("ends within 5 cm:", miss(basis.Curve(nil, plan[0], 0)[points-1], basis.Curve(nil, plan[1], 0)[points-1]) < 0.05)
	fmt.Println("keeps the jerk:", floats.Norm(basis.Curve(nil, plan[0], 3), math.Inf(1)) < 8+1e-6)
	// Output:
	// ends within 5 cm: true
	// keeps the jerk: true
}

// A lift is asked to jump by a metre. It gets the nearest motion that keeps 1 m/s and 2 m/s².
func ExampleFilter_Project() {
	bounds := []projection.Range{{Min: 0, Max: 3}, projection.Symmetric(1), projection.Symmetric(2)}
	filter, err := projection.NewFilter(projection.Waypoints(8, 0.25, 2), 2, bounds)
	if err != nil {
		log.Fatal(err)
	}
	heights := [][]float64{{1, 2, 2, 2, 2, 2, 2, 2}}
	if err := filter.Project(heights, [][]float64{{1, 0}}); err != nil { // It stands still at 1 m.
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", heights[0])

	err = filter.Project(heights, [][]float64{{2.9, 1}}) // Too fast to stop under the roof.
	fmt.Println(errors.Is(err, projection.ErrInfeasible))
	// Output:
	// [1.000 1.000 1.125 1.375 1.625 1.875 2.000 2.000]
	// true
}
