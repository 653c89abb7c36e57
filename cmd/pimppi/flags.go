package main

import (
	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
)

// plannerFlags set the planner's parameters. Each wins over those above it, and all over a scenario's.
type plannerFlags struct {
	Params  []string `placeholder:"FILE" sep:"none" help:"A parameter file: plain YAML, or as for ROS 2. May be repeated."`
	Set     []string `placeholder:"NAME=VALUE" sep:"none" help:"Set one parameter; docs/parameters.md lists them. May be repeated."`
	Preset  *string  `placeholder:"NAME" help:"A named set of defaults."`
	Backend *string  `placeholder:"NAME" help:"auto, cpu, cuda or reference."`
	Seed    *string  `placeholder:"N" help:"Decides all randomness."`
}

func (f *plannerFlags) apply(values *onboard.Values) error {
	values.Foreign = bridge.Parameters().Has // So that the file that flies, with the bridge's parameters, can be simulated.
	for _, file := range f.Params {
		if err := values.LoadFile(file, onboard.NodeName); err != nil {
			return err
		}
	}
	for _, assignment := range f.Set {
		if err := values.Assign(assignment, "--set"); err != nil {
			return err
		}
	}
	for _, flag := range []struct {
		name  string
		value *string
	}{{"preset", f.Preset}, {"backend", f.Backend}, {"seed", f.Seed}} {
		if flag.value == nil {
			continue
		}
		if err := values.Assign(flag.name+"="+*flag.value, "--"+flag.name); err != nil {
			return err
		}
	}
	return nil
}
