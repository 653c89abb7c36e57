package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
	"github.com/pimppi/pimppi/internal/study/train"
	"github.com/pimppi/pimppi/internal/support/outfile"
)

func init() {
	register("train", "Train the paper's warm start, for the preset paper-learned.", &trainCommand{})
}

type trainCommand struct {
	Output       string         `default:"pimppi.weights" placeholder:"FILE" help:"Where to write the weights. The default is ${default}."`
	Plot         string         `placeholder:"FILE.svg" help:"Where to draw the loss. The default is beside the weights."`
	Kind         warmstart.Kind `default:"learned" enum:"learned,direct" help:"learned guesses where to start the projection; direct guesses its answer."`
	Hidden       []int          `default:"128,128" help:"Widths of the hidden layers. The paper's are 1024,1024,256."`
	Updates      int            `default:"10000" help:"Steps of the optimiser."`
	Batch        int            `default:"64" help:"Samples in an update."`
	LearningRate float64        `default:"0.003" help:"The highest learning rate."`
	Unroll       int            `default:"2" help:"Iterations of the projection to train through."`
	Flights      int            `default:"3" help:"Flights of each benchmark to collect samples from. One more of each is held out."`
	Duration     float64        `default:"60" help:"Seconds of each flight."`
	JSON         bool           `help:"Print the result as JSON."`
	plannerFlags
}

// trained is the command's result. The residuals are sums over a held-out sample's bounds, after two iterations.
type trained struct {
	Weights        string  `json:"weights"`
	Plot           string  `json:"plot"`
	Samples        int     `json:"samples"`
	HeldOut        int     `json:"held_out"`
	Residual       float64 `json:"residual"`
	ZeroResidual   float64 `json:"zero_start_residual"`
	SampleResidual float64 `json:"sample_start_residual"`
}

func (c *trainCommand) Run(ctx context.Context) error {
	if c.Plot == "" {
		c.Plot = strings.TrimSuffix(c.Output, filepath.Ext(c.Output)) + "-loss.svg"
	}
	if err := c.check(); err != nil {
		return err
	}
	scenes, err := train.Scenes(c.Flights, time.Duration(c.Duration*float64(time.Second)), c.apply)
	if err != nil {
		return err
	}
	planner := &scenes[0].Params.Settings.Guidance.Planner
	options := warmstart.Options{Kind: c.Kind, Hidden: c.Hidden, Steps: c.Updates, Batch: c.Batch, Rate: c.LearningRate, Iterations: c.Unroll, Seed: planner.Seed}
	if err := options.Validate(paper.Spec(&planner.Config)); err != nil {
		return fmt.Errorf("--hidden: %w", err)
	}
	if ticks := len(scenes) * scenes[0].Ticks(); ticks > train.MaxTicks {
		return fmt.Errorf("the flights would take %d ticks, and the limit is %d; lower --flights or --duration", ticks, train.MaxTicks)
	}

	advance, stop := progress("flights", len(scenes))
	data, err := train.Collect(ctx, scenes, advance)
	stop()
	if err != nil {
		return err
	}
	var losses []float64
	advance, stop = progress("steps", c.Updates)
	options.Progress = func(loss float64) {
		losses = append(losses, loss)
		advance()
	}
	network, err := data.Fit(ctx, options)
	stop()
	if err != nil {
		return err
	}
	err = errors.Join(outfile.Write(c.Output, network.Write), outfile.Write(c.Plot, func(to io.Writer) error { return train.WritePlot(to, losses) }))
	if err != nil {
		return err
	}
	return c.judge(data, network)
}

func (c *trainCommand) check() error {
	if c.Output == "" {
		return errors.New("--output is empty; name a file")
	}
	return errors.Join(
		flagInRange("--updates", float64(c.Updates), 1, 1e7), flagInRange("--batch", float64(c.Batch), 1, 4096),
		flagInRange("--learning-rate", c.LearningRate, 1e-6, 1), flagInRange("--unroll", float64(c.Unroll), 1, 100),
		flagInRange("--flights", float64(c.Flights), 1, 100), flagInRange("--duration", c.Duration, 1, 3600),
		outfile.Check([]string{c.Output, c.Plot}, c.Params),
	)
}

func (c *trainCommand) judge(data *train.Data, network *warmstart.Network) (err error) {
	result := trained{Weights: c.Output, Plot: c.Plot, Samples: len(data.Training), HeldOut: len(data.HeldOut)}
	for start, residual := range map[paper.Start]*float64{
		paper.Start(c.Kind): &result.Residual, paper.ZeroStart: &result.ZeroResidual, paper.SampleStart: &result.SampleResidual,
	} {
		if *residual, err = data.Residual(start, network); err != nil {
			return err
		}
	}
	if c.JSON {
		return printJSON(result)
	}
	_, err = fmt.Printf(`Trained on %d samples. Summed residual of a sample after %d iterations, over %d that were held out:
  zero start    %.3g
  sample start  %.3g
  this network  %.3g
Weights: %s (use them with --preset paper-learned --set projection.start=%s --set projection.weights=FILE)
Loss:    %s
`, result.Samples, train.JudgedIterations, result.HeldOut, result.ZeroResidual, result.SampleResidual, result.Residual, c.Output, c.Kind, c.Plot)
	return err
}
