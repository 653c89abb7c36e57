package backendtest

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var paperVariants = []struct {
	method paper.Method
	start  paper.Start
}{
	{paper.Polynomial, paper.ZeroStart}, {paper.Polynomial, paper.SampleStart},
	{paper.Polynomial, paper.LearnedStart}, {paper.Polynomial, paper.DirectStart},
	{paper.Waypoints, paper.ZeroStart}, {paper.Waypoints, paper.SampleStart},
	{paper.Clipped, paper.ZeroStart}, {paper.ClippedPolynomial, paper.ZeroStart},
}

// PaperVariants is how many seeds in a row it takes for RandomPaperProblem to give every method and start.
const PaperVariants = 8

// RandomPaperProblem returns RandomProblem for one of the paper's methods. Its network has random weights.
func RandomPaperProblem(tb testing.TB, seed uint64, samples int) *mppi.Problem {
	tb.Helper()
	d, problem, variant := dice{rand.New(rand.NewPCG(seed, 1))}, RandomProblem(seed, samples), paperVariants[seed%PaperVariants]
	for other := seed; problem.Config.Steps < 37; other += 1 << 32 { // Degree 10 over a second is beyond float32.
		problem = RandomProblem(other, samples)
	}
	config, own := problem.Config, paper.DefaultConfig()
	own.Method, config.Iterations, config.Penalty = variant.method, []int{50, 5, 2, 1}[seed/PaperVariants%4], d.between(0.5, 2)
	config.Spread = rollout.Command{Airspeed: 4.5, Roll: 1.4, Pitch: 1.4}
	// A few iterations leave waypoints ragged, and the kernel does not follow a knife-edge turn of several radians a step.
	if !variant.method.Projects() || variant.method == paper.Waypoints && config.Iterations < 50 {
		config.Spread = rollout.Command{Airspeed: 0.5, Roll: 0.1, Pitch: 0.05}
	}
	own.Start, own.RatePenalty, own.AccelerationPenalty = variant.start, 700, 500
	if variant.start.Learns() {
		own.Network = d.network(warmstart.Kind(variant.start), paper.Spec(config))
	}
	if seed/PaperVariants%2 == 0 { // The paper's own costs, small enough for the control cost to show.
		problem.Task.Weights, problem.Task.WayOut = rollout.Weights{Goal: 1e-3, Obstacle: 0.1, AboveBand: 1, BelowBand: 1, Fence: 1}, cost.WayOut{}
		own.ControlWeight, own.RatePenalty, own.AccelerationPenalty = 0.02, 0.7, 0.5
	}
	method, err := paper.New(own, config)
	if err := errors.Join(config.Validate(), own.Validate(config), err); err != nil {
		tb.Fatal(err)
	}
	problem.Method = method
	for channel, bounds := range config.Limits.ByChannel() {
		mean, phase := method.Mean[channel], d.between(0, 7)
		for i := range mean {
			mean[i] = bounds.Value.Min + (bounds.Value.Max-bounds.Value.Min)*(0.5+0.5*math.Sin(phase+5*float64(i)/float64(len(mean))))
		}
	}
	return problem
}

// network has widths that are no multiple of any vector's, and guesses within the limits.
func (d dice) network(kind warmstart.Kind, spec warmstart.Spec) *warmstart.Network {
	network := &warmstart.Network{Kind: kind, Spec: spec}
	sizes := []int{39, 21, 43, map[warmstart.Kind]int{warmstart.Start: 66, warmstart.Direct: 33}[kind]}
	for depth, units := range sizes[1:] {
		var layer warmstart.Layer
		for range units {
			layer.Biases = append(layer.Biases, d.between(-0.1, 0.1))
			for range sizes[depth] {
				layer.Weights = append(layer.Weights, d.between(-0.1, 0.1))
			}
		}
		network.Layers = append(network.Layers, layer)
	}
	airspeed := network.Layers[2]
	floats.AddConst(16, airspeed.Biases[:spec.Coefficients])
	floats.Scale(10, airspeed.Weights[:spec.Coefficients*sizes[2]]) // Its range is ten times the angles'.
	return network
}
