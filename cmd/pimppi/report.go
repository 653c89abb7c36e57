package main

import (
	"context"

	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/simreport"
)

func init() {
	register("report", `Judge a recorded trace against its scenario. For a bag, use "replay --report".`, &reportCommand{})
}

type reportCommand struct {
	Trace    string `arg:"" help:"A CSV file with the columns t,north,east,down,yaw,airspeed,roll,pitch."`
	Scenario string `required:"" placeholder:"SCENARIO" help:"${scenario}"`
	resultFlags
	plannerFlags
}

func (c *reportCommand) Run(ctx context.Context) error {
	scenario, err := sim.Load(c.Scenario, c.apply)
	if err != nil {
		return err
	}
	output := flightFlags{resultFlags: c.resultFlags}
	if err := output.check(scenario, append(c.Params, c.Scenario, c.Trace)...); err != nil {
		return err
	}
	trace, err := sim.ReadTrace(c.Trace)
	if err == nil {
		err = scenario.Cover(ctx, trace)
	}
	if err != nil {
		return err
	}
	var log *report.Log
	if c.Report != "" {
		log = simreport.LogOfTrace(scenario, trace)
	}
	return output.finish(scenario, trace, scenario.Score(trace), log)
}
