// Package train makes weights for the paper's warm start: it collects samples from flights, fits a network to them, and judges it.
package train

import (
	"context"
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	methods "github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/study/paper"
)

const samplesPerTick = 64

// MaxTicks bounds the flights that are collected, and so their memory, at about 2 GB.
const MaxTicks = 30_000

// Data is what flights of the paper's planner asked its projection, and what that answered.
type Data struct {
	Config   planner.Config
	Training []warmstart.Example
	HeldOut  []warmstart.Example // the samples of other flights
}

// Scenes returns a count of generated flights for each of the two benchmarks, and then one more of each to hold out.
func Scenes(count int, duration time.Duration, setup sim.Setup) (scenes []*sim.Scenario, err error) {
	var heldOut []*sim.Scenario
	for _, task := range paper.Tasks {
		flights, err := sim.Benchmark{Task: task, Count: count + 1, Duration: duration}.Scenarios(func(values *onboard.Values) error {
			values.Default("preset", "paper")
			if err := setup(values); err != nil {
				return err
			}
			// A file that is meant for flying with the weights must serve to train them too.
			if values.Settings.Preset == "paper-learned" {
				values.Settings.Preset, values.Settings.Guidance.Planner.Paper.Weights = "paper", ""
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		if method := flights[0].Params.Settings.Guidance.Planner.Paper.Method; method != methods.Polynomial {
			return nil, fmt.Errorf("the method is %s, and only the %s method has a warm start; leave preset and method alone", method, methods.Polynomial)
		}
		scenes, heldOut = append(scenes, flights[:count]...), append(heldOut, flights[count])
	}
	return append(scenes, heldOut...), nil
}

// Collect flies what Scenes returned, and calls landed after each flight.
func Collect(ctx context.Context, scenes []*sim.Scenario, landed func()) (*Data, error) {
	data := &Data{Config: scenes[0].Params.Settings.Guidance.Planner}
	for i, scene := range scenes {
		examples := &data.Training
		if i >= len(scenes)-len(paper.Tasks) {
			examples = &data.HeldOut
		}
		record := func(backend mppi.Backend, problem *mppi.Problem, solution *mppi.Solution) error {
			solution.Samples = make([]mppi.Sample, min(samplesPerTick, problem.Config.Samples))
			if err := backend.Solve(problem, solution); err != nil {
				return err
			}
			*examples = append(*examples, samplesOf(problem, solution)...)
			return nil
		}
		if err := paper.Watch(ctx, scene, scene.Ticks(), record, nil); err != nil {
			return nil, fmt.Errorf("%s: %w", scene.Name, err)
		}
		landed()
	}
	return data, nil
}

// samplesOf draws the samples' noise again, since a backend keeps only their projections.
func samplesOf(problem *mppi.Problem, solution *mppi.Solution) (examples []warmstart.Example) {
	perturbed, initial := make([]mppi.Sample, len(solution.Samples)), methods.Initial(problem, &mppi.Points{})
	problem.Method.SampleNoise(problem, perturbed)
	for m := range perturbed {
		examples = append(examples, warmstart.Example{Sample: perturbed[m].Points[:], Initial: initial, Answer: solution.Samples[m].Points[:]})
	}
	return examples
}
