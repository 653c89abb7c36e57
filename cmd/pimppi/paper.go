package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/study/paper"
	"github.com/pimppi/pimppi/internal/support/outfile"
)

func init() {
	register("paper", "Fly the paper's experiments, and show its tables and figures beside ours.", &paperCommand{})
}

type paperCommand struct {
	Scenes   string     `placeholder:"DIR" help:"A folder of scenes. Without it, they are generated from the seed."`
	Count    int        `default:"30" help:"Scenes of each benchmark. The paper flies 250."`
	Duration float64    `default:"200" help:"Seconds of each flight."`
	Tasks    []sim.Task `default:"obstacles,terrain" enum:"obstacles,terrain" help:"The benchmarks to fly and show."`
	Planners []string   `placeholder:"NAME" help:"Fly and show only these columns, such as paper,sgf,learned-2."`
	Results  string     `default:"paper-results" placeholder:"DIR" help:"Keeps each flight's result, so that a run that was stopped goes on from there. The default is ${default}."`
	Shard    sim.Shard  `placeholder:"I/N" help:"Fly only share I of N, counted from 1, and write no page. Then run once without it."`
	Report   string     `default:"paper.html" placeholder:"FILE.html" help:"The page to write. The default is ${default}."`
	Markdown string     `placeholder:"FILE.md" help:"Write the tables as Markdown too."`
	JSON     bool       `help:"Print the tables as JSON."`
	plannerFlags
}

func (c *paperCommand) Run(ctx context.Context) error {
	err := errors.Join(
		flagInRange("--count", float64(c.Count), 1, sim.MaxScenes), flagInRange("--duration", c.Duration, 1, sim.MaxDuration),
		outfile.Check([]string{c.Report, c.Markdown}, append(sim.Benchmark{Folder: c.Scenes}.Files(), c.Params...)),
	)
	if err != nil {
		return err
	}
	study, err := paper.Open(paper.Options{
		Scenes: c.Scenes, Count: c.Count, Duration: time.Duration(c.Duration * float64(time.Second)),
		Tasks: c.Tasks, Planners: c.Planners, Results: c.Results, Setup: c.apply,
	})
	if err != nil {
		return err
	}
	advance, stop := progress("flights", max(study.Missing(c.Shard), 1))
	err = study.Fly(ctx, c.Shard, advance)
	stop()
	if err != nil {
		return err
	}
	if c.Shard.Count > 0 {
		fmt.Fprintf(os.Stderr, "Shard %d/%d is in %s. When all are there, run this again without --shard for the page.\n", c.Shard.Index, c.Shard.Count, c.Results)
		return nil
	}
	page, err := study.Page(ctx)
	if err != nil {
		return err
	}
	writeTables := func(to io.Writer) error { return paper.WriteMarkdown(to, page.Tables) }
	if err := errors.Join(outfile.Write(c.Report, page.Write), outfile.Write(c.Markdown, writeTables)); err != nil {
		return err
	}
	if c.JSON {
		return printJSON(page.Tables)
	}
	_, err = fmt.Println("Report:", c.Report)
	return err
}
