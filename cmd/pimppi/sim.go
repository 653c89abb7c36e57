package main

import (
	"context"

	"github.com/pimppi/pimppi/internal/sim"
)

func init() { register("sim", "Fly one scenario.", &simCommand{}) }

type simCommand struct {
	Scenario string `arg:"" help:"${scenario}"`
	flightFlags
	plannerFlags
}

func (c *simCommand) Run(ctx context.Context) error {
	scenario, err := sim.Load(c.Scenario, c.apply)
	if err != nil {
		return err
	}
	return c.fly(ctx, scenario, append(c.Params, c.Scenario))
}

func (f flightFlags) fly(ctx context.Context, scenario *sim.Scenario, inputs []string) error {
	if err := f.check(scenario, inputs...); err != nil {
		return err
	}
	advance, stop := progress("ticks", scenario.Ticks())
	trace, result, err := scenario.Fly(ctx, advance)
	stop()
	if err != nil {
		return err
	}
	return f.finish(scenario, trace, result)
}
