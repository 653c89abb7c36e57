package paper

import (
	"context"
	_ "embed"
	"html/template"
	"io"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/study/figure"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

// Page is the tables and the figures.
type Page struct {
	Scenes, Backend    string
	Duration           time.Duration
	Cores              int
	Tables             []Table
	Ticks              []TickTime
	Timing             []figure.Figure
	Planned, Commanded []figure.Figure
}

// Page measures the figures on this machine, which takes some seconds.
func (s *Study) Page(ctx context.Context) (*Page, error) {
	page := &Page{Scenes: s.options.Scenes, Duration: s.options.Duration, Cores: runtime.GOMAXPROCS(0), Tables: s.Tables()}
	times, ticks, err := s.timeTicks(ctx)
	if err != nil {
		return nil, err
	}
	projecting, err := s.timeProjection(ctx)
	if err != nil {
		return nil, err
	}
	page.Ticks, page.Timing = times, []figure.Figure{ticks, projecting}
	page.Timing = slices.DeleteFunc(page.Timing, func(chart figure.Figure) bool { return len(chart.Lines) == 0 })
	return page, s.plotRoll(ctx, page)
}

// plotRoll flies the start of the first scene over terrain, and keeps the commands and the last plan.
func (s *Study) plotRoll(ctx context.Context, page *Page) error {
	for _, v := range s.options.chosen("sgf", "sgf-high-cov", "sgf-e", "poly", "paper", "default") {
		scene, err := s.firstScene(sim.TerrainTask, v)
		if err != nil {
			return err
		}
		var commanded, planned sim.Trace
		settings := &scene.Params.Settings
		named := func(backend mppi.Backend, problem *mppi.Problem, solution *mppi.Solution) error {
			page.Backend = backend.Name()
			return backend.Solve(problem, solution)
		}
		err = Watch(ctx, scene, ticksToWatch(scene), named, func(result *mppi.Result) {
			commanded, planned = extend(commanded, settings.Period(), result.Command), nil
			for _, state := range result.Track[:len(result.Track)-1] {
				planned = extend(planned, settings.Guidance.Planner.Step, state.Flown)
			}
		})
		if err != nil {
			return err
		}
		roll := settings.Guidance.Planner.Limits.Roll
		page.Planned, page.Commanded = addRoll(page.Planned, v.name, planned, roll), addRoll(page.Commanded, v.name, commanded, roll)
	}
	return nil
}

func extend(trace sim.Trace, period time.Duration, command rollout.Command) sim.Trace {
	return append(trace, sim.Tick{Time: time.Duration(len(trace)) * period, Command: command})
}

// addRoll adds a line to the figures of the value, the rate and the acceleration.
func addRoll(figures []figure.Figure, name string, trace sim.Trace, limits projection.Bounds) []figure.Figure {
	const roll = 1
	for order, series := range trace.Differences(roll) {
		if len(figures) == order {
			bounds := judge.ByOrder(limits)[order]
			figures = append(figures, figure.Figure{Title: "Roll " + judge.Orders[order], Across: "s", Up: judge.Channels[roll].Units[order], Bounds: []float64{bounds.Min, bounds.Max}})
		}
		line := figure.Line{Name: name}
		for i, value := range series.Values {
			line.Points = append(line.Points, plotter.XY{X: series.Times[i], Y: value})
		}
		figures[order].Lines = append(figures[order].Lines, line)
	}
	return figures
}

// Write writes the page as HTML. It holds no script and loads nothing.
func (p *Page) Write(to io.Writer) error { return pageTemplate.Execute(to, p) }
