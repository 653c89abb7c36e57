package train

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/warmstart"
	"github.com/pimppi/pimppi/pkg/projection"
)

// JudgedIterations is after how many iterations the starts are compared.
const JudgedIterations = 2

// Fit trains a network on the data.
func (d *Data) Fit(ctx context.Context, options warmstart.Options) (*warmstart.Network, error) {
	plan, err := mppi.NewPaperProblem(&d.Config)
	if err != nil {
		return nil, err
	}
	draw := func(random *rand.Rand) warmstart.Example { return d.Training[random.IntN(len(d.Training))] }
	return warmstart.Train(ctx, plan.Projection, d.Config.Spec(), draw, options)
}

// Residual returns the mean, over the held-out samples, of what a start leaves outside the bounds, summed over every row and channel.
func (d *Data) Residual(start mppi.Start, network *warmstart.Network) (float64, error) {
	config := d.Config
	config.Paper.Start, config.Paper.Network, config.Iterations = start, network, JudgedIterations
	plan, err := mppi.NewPaperProblem(&config)
	if err != nil {
		return 0, err
	}
	problem := mppi.Problem{Config: &config, Paper: plan}
	var sum float64
	var violations []projection.Violation
	for _, example := range d.HeldOut {
		for channel, initial := range example.Initial {
			problem.Plan[channel] = projection.Spline{Value: initial[0], Rates: initial[1:]}
		}
		for channel, x := range problem.Project(mppi.Points(example.Sample)) {
			violations = plan.Projection.Filter.Violations(violations, channel, x)
			for _, violation := range violations {
				sum += math.Abs(violation.Excess)
			}
		}
	}
	return sum / float64(len(d.HeldOut)), nil
}
