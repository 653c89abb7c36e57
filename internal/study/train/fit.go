package train

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
	"github.com/pimppi/pimppi/pkg/projection"
)

// JudgedIterations is after how many iterations the starts are compared.
const JudgedIterations = 2

// Fit trains a network on the data.
func (d *Data) Fit(ctx context.Context, options warmstart.Options) (*warmstart.Network, error) {
	plan, err := paper.New(d.Config.Paper, &d.Config.Config)
	if err != nil {
		return nil, err
	}
	draw := func(random *rand.Rand) warmstart.Example { return d.Training[random.IntN(len(d.Training))] }
	return warmstart.Train(ctx, plan.Projection, paper.Spec(&d.Config.Config), draw, options)
}

// Residual returns the mean, over the held-out samples, of what a start leaves outside the bounds, summed over every row and channel.
func (d *Data) Residual(start paper.Start, network *warmstart.Network) (float64, error) {
	config := d.Config.Paper
	config.Start, config.Network = start, network
	plan, err := paper.New(config, &d.Config.Config)
	if err != nil {
		return 0, err
	}
	var sum float64
	var violations []projection.Violation
	for _, example := range d.HeldOut {
		for channel, x := range plan.Projected(mppi.Points(example.Sample), example.Initial, JudgedIterations) {
			violations = plan.Projection.Filter.Violations(violations, channel, x)
			for _, violation := range violations {
				sum += math.Abs(violation.Excess)
			}
		}
	}
	return sum / float64(len(d.HeldOut)), nil
}
