package train

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/config/weights"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheBuiltInStartHalvesTheResidualOfFlightsThatItNeverSaw(t *testing.T) {
	scenes := must(Scenes(1, 4*time.Second, func(values *onboard.Values) error {
		values.Default("seed", 1000)
		return values.Assign("samples=16", "the test")
	}))
	data := must(Collect(t.Context(), scenes, func() {}))
	zero, learned := must(data.Residual(paper.ZeroStart, nil)), must(data.Residual(paper.LearnedStart, must(weights.Network(warmstart.Start))))
	t.Logf("over %d samples: %.3g from the zero start, %.3g from the learned", len(data.HeldOut), zero, learned)
	if !(learned <= zero/2) {
		t.Fail()
	}

	// An example's answer must be the projection of its own sample.
	example := data.HeldOut[len(data.HeldOut)-1]
	method := must(paper.New(data.Config.Paper, &data.Config.Config))
	for channel, want := range method.Projected(mppi.Points(example.Sample), example.Initial, data.Config.Iterations) {
		if !floats.EqualApprox(example.Answer[channel], want, 1e-3) {
			t.Errorf("channel %d was answered with %v, want %v", channel, example.Answer[channel], want)
		}
	}
}
