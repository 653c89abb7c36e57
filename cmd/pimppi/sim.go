package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
)

func init() { register("sim", "Fly one scenario.", &simCommand{}) }

type simCommand struct {
	Scenario string `arg:"" help:"${scenario}"`
	Bag      string `placeholder:"DIR" help:"Record the flight as a rosbag2, in a folder that is new or empty."`
	flightFlags
	plantFlags
	plannerFlags
}

func (c *simCommand) Run(ctx context.Context) error {
	scenario, err := sim.Load(c.Scenario, c.apply)
	if err == nil {
		err = scenario.FlyProgram(c.PlantCommand)
	}
	if err != nil {
		return err
	}
	c.bag = c.Bag
	return c.fly(ctx, scenario, append(c.Params, c.Scenario))
}

func (f flightFlags) fly(ctx context.Context, scenario *sim.Scenario, inputs []string) error {
	if err := f.check(scenario, inputs...); err != nil {
		return err
	}
	var taps []guidance.Tap
	var log report.Log
	if f.Report != "" {
		taps = append(taps, log.Tap) // First, so that its tick times are guidance's alone.
	}
	closeBag := func() error { return nil }
	if f.bag != "" {
		recorder, err := bag.Record(f.bag, scenario.Params, bag.Options{Name: scenario.Name, Wait: true})
		if err != nil {
			return err
		}
		taps, closeBag = append(taps, recorder.Tap), recorder.Close
	}
	advance, stop := progress("ticks", scenario.Ticks())
	trace, result, err := scenario.Fly(ctx, advance, taps...)
	stop()
	lost := closeBag()
	if err != nil {
		return errors.Join(err, lost)
	}
	if lost == nil && f.bag != "" {
		fmt.Fprintln(os.Stderr, "Bag:", f.bag)
	}
	if err = f.finish(scenario, trace, result, &log); lost != nil && errors.Is(err, errFailed) {
		return lost // The verdict has been printed, and this has not.
	}
	return errors.Join(err, lost)
}
