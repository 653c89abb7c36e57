package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/simreport"
)

func init() {
	register("campaign", "Fly one of the paper's two benchmarks, or a harder one.", &campaignCommand{})
}

type campaignCommand struct {
	Task      sim.Task  `arg:"" enum:"obstacles,terrain,wind,traffic,shapes,dead-ends,routes,surveys,encounters" help:"The paper's obstacles or terrain; wind, with a wrong model; traffic, with moving obstacles; shapes, with masts, buildings and wires; dead-ends, with goals where there is no room to turn; routes, through mazes, out of cups and over mountains; surveys, with lines to fly whole in wind; or encounters, with manned aircraft to stay well clear of."`
	Scenes    string    `placeholder:"DIR" help:"A folder of scenes. Without it, they are generated from the seed."`
	Mountains []string  `placeholder:"FILE" sep:"none" help:"An elevation file for the mountains of dead-ends or routes; may be repeated. Without it, they are generated."`
	Models    string    `placeholder:"DIR" xor:"traffic" help:"A folder of MIT Lincoln Laboratory's uncorrelated models, for the aircraft of encounters. Without it, they are generated."`
	Straight  bool      `xor:"traffic" help:"The aircraft of encounters fly straight, and are heard only from 5 km."`
	Count     *int      `placeholder:"N" xor:"which" help:"Fly the first N scenes. The default is all of the folder's, or the campaign's own number."`
	Scene     *int      `placeholder:"N" xor:"which" help:"Fly only this scene, counted from 0, as \"sim\" would: it takes --trace and --report."`
	Duration  *float64  `placeholder:"S" help:"Seconds of each flight. The default is 200, or 130 for encounters; a flight of shapes, routes or surveys ends when it is done."`
	Rough     bool      `help:"Fly in Dryden turbulence, shear and draughts in place of the gusts, with a noisy and drifting estimate."`
	Shard     sim.Shard `placeholder:"I/N" help:"Fly only every Nth scene, from the Ith, counted from 1: one machine's share."`
	flightFlags
	plantFlags
	plannerFlags
}

func (c *campaignCommand) Run(ctx context.Context) error {
	benchmark, err := c.benchmark()
	if err != nil {
		return err
	}
	scenes, err := benchmark.Scenarios(c.apply)
	if err != nil {
		return err
	}
	for _, scene := range scenes {
		if c.Rough {
			scene.Roughen()
		}
		if err := scene.FlyProgram(c.PlantCommand); err != nil {
			return err
		}
	}
	if c.Scene != nil {
		return c.fly(ctx, scenes[0], append(benchmark.Files(), c.Params...))
	}
	if scenes = c.Shard.Of(scenes); len(scenes) == 0 {
		return fmt.Errorf("shard %d/%d has no scenes; use no more shards than there are scenes", c.Shard.Index, c.Shard.Count)
	}
	advance, stop := progress("flights", len(scenes))
	summary, err := sim.Campaign(ctx, c.Task, scenes, advance)
	stop()
	switch {
	case err != nil:
	case c.JSON:
		err = printJSON(summary)
	default:
		err = simreport.WriteSummary(os.Stdout, summary)
	}
	good := summary.AllClean && summary.Stalled == 0 && (summary.LimitsKept || c.Task != sim.DeadEndTask && c.Task != sim.ShapeTask && c.Task != sim.EncounterTask)
	return outcome(good && (summary.LimitsKept && summary.AllCompleted || c.Task != sim.RouteTask), err)
}

func (c *campaignCommand) benchmark() (sim.Benchmark, error) {
	benchmark := sim.Benchmark{Task: c.Task, Folder: c.Scenes, Mountains: c.Mountains, Models: c.Models, Straight: c.Straight}
	var err error
	if c.Duration != nil {
		benchmark.Duration, err = time.Duration(*c.Duration*float64(time.Second)), flagInRange("--duration", *c.Duration, 1, sim.MaxDuration)
	} else if c.Task != sim.ShapeTask && c.Task != sim.RouteTask && c.Task != sim.SurveyTask && c.Task != sim.EncounterTask {
		benchmark.Duration = 200 * time.Second
	}
	switch {
	case c.Scene != nil && c.Shard.Count > 0:
		err = errors.New("--scene is one flight, which --shard cannot divide; leave one of them out")
	case c.Scene != nil:
		benchmark.First, benchmark.Count = *c.Scene, 1
		err = errors.Join(err, flagInRange("--scene", float64(*c.Scene), 0, sim.MaxScenes-1))
	case c.Trace != "" || c.Report != "":
		err = errors.New("--trace and --report show one flight; choose it with --scene N")
	case c.Count != nil:
		benchmark.Count = *c.Count
		err = errors.Join(err, flagInRange("--count", float64(*c.Count), 1, sim.MaxScenes))
	}
	return benchmark, err
}

func flagInRange(flag string, value, low, high float64) error {
	if err := params.InRange(value, low, high, ""); err != nil {
		return fmt.Errorf("%s %w", flag, err)
	}
	return nil
}
