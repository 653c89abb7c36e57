package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/study/bench"
	"github.com/pimppi/pimppi/internal/support/outfile"
)

func init() { register("bench", "Time the planner on this computer.", &benchCommand{}) }

type benchCommand struct {
	Full    bool   `help:"Time every preset on every fast backend, with more curves and more runs."`
	JSON    bool   `help:"Print the result as JSON."`
	Report  string `placeholder:"FILE.html" help:"Draw the curves into one page that works offline."`
	Peers   string `placeholder:"DIR" help:"Also time pytorch-mppi and DAQP, with the drivers in a checkout's bench folder. \"make bench\" sets this up."`
	Python  string `placeholder:"FILE" default:"python3" help:"The Python that has the peers."`
	Authors string `placeholder:"DIR" help:"With --peers, also time your own copy of the paper's code."`
	plannerFlags
}

func (c *benchCommand) Run(ctx context.Context) error {
	options := bench.Options{
		Values: onboard.Table.New(), Full: c.Full,
		Stock: len(c.Params)+len(c.Set) == 0 && c.Preset == nil && c.Backend == nil,
		Peers: bench.Peers{Folder: c.Peers, Python: c.Python, Authors: c.Authors},
	}
	if err := errors.Join(c.apply(options.Values), outfile.Check([]string{c.Report}, c.Params)); err != nil {
		return err
	}
	advance, stop := progress("rounds", options.Rounds())
	result, err := bench.Run(ctx, options, advance)
	stop()
	if err != nil {
		return err
	}
	err = outfile.Write(c.Report, result.WriteHTML)
	if c.JSON {
		return errors.Join(err, printJSON(result))
	}
	if err = errors.Join(err, result.WriteText(os.Stdout)); err == nil && c.Report != "" {
		fmt.Println("\nReport:", c.Report)
	}
	return err
}
