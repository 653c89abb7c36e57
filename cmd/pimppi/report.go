package main

import "github.com/pimppi/pimppi/internal/sim"

func init() { register("report", "Judge a recorded trace against its scenario.", &reportCommand{}) }

type reportCommand struct {
	Trace    string `arg:"" help:"A CSV file with the columns t,north,east,down,yaw,airspeed,roll,pitch."`
	Scenario string `required:"" placeholder:"FILE" help:"${scenario}"`
	resultFlags
	plannerFlags
}

func (c *reportCommand) Run() error {
	scenario, err := sim.Load(c.Scenario, c.apply)
	if err != nil {
		return err
	}
	output := flightFlags{resultFlags: c.resultFlags}
	if err := output.check(scenario, append(c.Params, c.Scenario, c.Trace)...); err != nil {
		return err
	}
	trace, err := sim.ReadTrace(c.Trace)
	if err != nil {
		return err
	}
	return output.finish(scenario, trace, scenario.Score(trace))
}
