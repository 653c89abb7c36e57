package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/internal/study/fit"
	"github.com/pimppi/pimppi/internal/support/outfile"
)

func init() {
	register("fit", "Find the aircraft's delay, lags, turn gain and climb from a log of its flight.", &fitCommand{})
}

type fitCommand struct {
	Log    string   `arg:"" help:"A ground station's .tlog of PX4 or ArduPlane, or a bag that pimppi recorded."`
	Out    string   `placeholder:"FILE.yaml" help:"Write what the log tells as a parameter file."`
	Report string   `placeholder:"FILE.html" help:"Draw the model against the flight, on one page that works offline."`
	Params []string `placeholder:"FILE" sep:"none" help:"Compare with the model in this parameter file, rather than the default one. May be repeated."`
	JSON   bool     `help:"Print the result as JSON."`
}

func (c *fitCommand) Run(ctx context.Context) error {
	inUse := onboard.Table.New()
	if err := (&plannerFlags{Params: c.Params}).apply(inUse); err != nil {
		return err
	}
	if err := errors.Join(inUse.Check(), outfile.Check([]string{c.Out, c.Report}, slices.Concat(c.Params, []string{c.Log}, store.Files(c.Log)))); err != nil {
		return err
	}
	flight, err := fit.Read(ctx, c.Log)
	if err != nil {
		return err
	}
	result, err := flight.Fit(c.Log, &inUse.Settings)
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		warn(warning)
	}
	if c.JSON {
		err = printJSON(result)
	} else {
		err = result.WriteText(os.Stdout)
	}
	if result.Told() {
		err = errors.Join(err, outfile.Write(c.Out, result.WriteParameters))
	} else if c.Out != "" {
		fmt.Fprintf(os.Stderr, "pimppi: the log tells nothing, so %s is not written\n", c.Out)
	}
	return outcome(result.Told(), errors.Join(err, outfile.Write(c.Report, result.WriteHTML)))
}
