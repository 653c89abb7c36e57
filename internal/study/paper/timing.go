package paper

import (
	"context"
	"fmt"
	"github.com/pimppi/pimppi/internal/study/figure"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/sim"
)

// timedTicks is also how many the paper's plot of the commanded roll shows.
const timedTicks = 50

// TickTime is how long a planner's ticks took, in milliseconds.
type TickTime struct {
	Planner       string
	Median, Worst float64
	Published     string
}

func (s *Study) firstScene(task sim.Task, v variant) (*sim.Scenario, error) {
	scenes, err := s.options.scenes(task, v, 1)
	if err != nil {
		return nil, err
	}
	return scenes[0], nil
}

func ticksToWatch(scene *sim.Scenario) int { return min(timedTicks, scene.Ticks()) }

// timeTicks is the paper's figure of the time for each step of MPC.
func (s *Study) timeTicks(ctx context.Context) (times []TickTime, chart figure.Figure, err error) {
	chart = figure.Figure{Title: "Time of a tick", Across: "share of ticks that were faster, %", Up: "ms", Logarithmic: true}
	published := map[string]string{"paper": "about 20 ms", "learned-2": "slightly more than sgf"}
	for _, v := range s.options.chosen("sgf", "learned-2", "paper", "default") {
		scene, err := s.firstScene(sim.ObstacleTask, v)
		if err != nil {
			return nil, chart, err
		}
		var took []float64
		var last time.Time
		err = Watch(ctx, scene, ticksToWatch(scene), nil, func(*mppi.Result) {
			if !last.IsZero() { // The first tick also makes the tables.
				took = append(took, milliseconds(time.Since(last)))
			}
			last = time.Now()
		})
		if err != nil {
			return nil, chart, err
		}
		slices.Sort(took)
		line := figure.Line{Name: v.name}
		for i, duration := range took {
			line.Points = append(line.Points, plotter.XY{X: 100 * float64(i) / float64(len(took)), Y: duration})
		}
		chart.Lines, times = append(chart.Lines, line), append(times, TickTime{v.name, took[len(took)/2], took[len(took)-1], published[v.name]})
	}
	return times, chart, nil
}

// timeProjection is the paper's figure of polynomials against waypoints. A backend does not project without
// rolling out, so the time of n iterations is that of n+1 less that of one.
func (s *Study) timeProjection(ctx context.Context) (figure.Figure, error) {
	chart := figure.Figure{Title: "Time of the projection", Across: "samples", Up: "ms", Logarithmic: true}
	for _, preset := range []string{"paper", "paper-waypoints"} {
		scene, err := s.firstScene(sim.ObstacleTask, variant{name: preset, preset: preset})
		if err != nil {
			return chart, err
		}
		sweep := func(backend mppi.Backend, problem *mppi.Problem, solution *mppi.Solution) error {
			for _, iterations := range []int{10, 25, 50} {
				line := figure.Line{Name: fmt.Sprintf("%s, %d its.", scene.Params.Settings.Guidance.Planner.Paper.Method, iterations)}
				for _, quarters := range []int{1, 2, 4, 8} {
					samples := min(max(problem.Config.Samples*quarters/4, 1), mppi.MaxSamples)
					took := fastestSolve(backend, problem, samples, iterations+1) - fastestSolve(backend, problem, samples, 1)
					line.Points = append(line.Points, plotter.XY{X: float64(samples), Y: milliseconds(took)})
				}
				chart.Lines = append(chart.Lines, line)
			}
			return backend.Solve(problem, solution)
		}
		if err := Watch(ctx, scene, 1, sweep, nil); err != nil {
			return chart, err
		}
	}
	return chart, nil
}

func fastestSolve(backend mppi.Backend, problem *mppi.Problem, samples, iterations int) time.Duration {
	changed, config, fastest := *problem, *problem.Config, time.Duration(math.MaxInt64)
	changed.Config, config.Samples, config.Iterations = &config, samples, iterations
	for range 5 {
		began := time.Now()
		_ = backend.Solve(&changed, &mppi.Solution{}) // A backend that fails does so again on the tick itself.
		fastest = min(fastest, time.Since(began))
	}
	return fastest
}

// milliseconds is never below a microsecond, which keeps noise off a logarithmic axis.
func milliseconds(duration time.Duration) float64 {
	return max(duration, time.Microsecond).Seconds() * 1000
}
