package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/routing"
	"github.com/pimppi/pimppi/internal/support/outfile"
)

func init() {
	register("route", "Find a route to a scenario's goal, or through its mission.", &routeCommand{})
}

type routeCommand struct {
	Scenario string `arg:"" help:"${scenario}"`
	Out      string `placeholder:"FILE" help:"Write the route as a .plan, .waypoints, .kml or .csv file."`
	JSON     bool   `help:"Print the result as JSON."`
	plannerFlags
}

func (c *routeCommand) Run(ctx context.Context) error {
	scenario, err := sim.Load(c.Scenario, c.apply)
	if err != nil {
		return err
	}
	var format routing.Format
	if c.Out != "" {
		if format, err = routing.FormatOf(c.Out, scenario); err != nil {
			return err
		}
	}
	printNotes(scenario)
	if err := outfile.Check([]string{c.Out}, slices.Concat(c.Params, []string{c.Scenario}, namedFiles(scenario.Params))); err != nil {
		return err
	}
	find := routing.Find
	if routing.IsMission(c.Out) {
		find = routing.FindForAutopilot
	}
	result, err := find(ctx, scenario)
	if err != nil {
		return err
	}
	unwritten := c.write(result, format)
	if c.JSON {
		err = printJSON(result)
	} else {
		err = result.WriteSummary(os.Stdout)
	}
	return outcome(result.Found, errors.Join(unwritten, err))
}

func (c *routeCommand) write(result *routing.Result, format routing.Format) error {
	if format == nil {
		return nil
	}
	if len(result.Waypoints) == 0 {
		warn(c.Out + " is not written, as there is no route at all")
		return nil
	}
	err := outfile.Write(c.Out, func(to io.Writer) error { return format(result, to) })
	if err == nil && !result.Found {
		warn(fmt.Sprintf("%s leads only to the nearest place that can be reached", c.Out))
	}
	return err
}
