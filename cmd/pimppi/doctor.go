package main

import (
	"context"
	"errors"
	"os"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/study/doctor"
)

func init() {
	register("doctor", "Say what this machine has, time a tick on each backend, and name the cure for what is missing.", &doctorCommand{})
}

type doctorCommand struct {
	Endpoint string   `placeholder:"ENDPOINT" help:"Check the autopilot there instead, such as serial:///dev/ttyTHS1:921600. This only reads. Stop the bridge first."`
	Params   []string `placeholder:"FILE" sep:"none" help:"With --endpoint, the parameter file that the node and the bridge will fly with. May be repeated."`
	JSON     bool     `help:"Print the findings as JSON."`
}

func (c *doctorCommand) Run(ctx context.Context) error {
	examine := c.examineMachine
	if c.Endpoint != "" {
		examine = c.examineAutopilot
	}
	findings, err := examine(ctx)
	if err != nil {
		return err
	}
	if c.JSON {
		return outcome(doctor.Healthy(findings), printJSON(findings))
	}
	return outcome(doctor.Healthy(findings), doctor.Write(os.Stdout, findings))
}

func (c *doctorCommand) examineMachine(context.Context) ([]doctor.Finding, error) {
	if len(c.Params) > 0 {
		return nil, errors.New("--params is checked against an autopilot; give its --endpoint too")
	}
	if _, err := backends.GPUOptions(); err != nil {
		return nil, err
	}
	return doctor.Examine(), nil
}

func (c *doctorCommand) examineAutopilot(ctx context.Context) ([]doctor.Finding, error) {
	node, values := onboard.Table.New(), bridge.Parameters().New()
	values.Foreign = onboard.Table.Has
	if err := (&plannerFlags{Params: c.Params}).apply(node); err != nil {
		return nil, err
	}
	for _, file := range c.Params {
		if err := values.LoadFile(file, "/pimppi_bridge"); err != nil {
			return nil, err
		}
	}
	if err := node.Check(); err != nil {
		return nil, err
	}
	config, planner, terrain := values.Settings, node.Settings.Guidance.Planner, node.Settings.Terrain
	config.Endpoint = c.Endpoint
	checks, err := bridge.Inspect(ctx, config, bridge.Setpoint{
		Limits: bridge.Limits(planner.Limits), Unbounded: planner.Paper.Method != paper.Spline,
		HasTerrain: terrain.File != "", TerrainFloor: terrain.Range().Min,
	})
	findings := make([]doctor.Finding, len(checks))
	for i, check := range checks {
		if findings[i] = (doctor.Finding{Name: check.Name, State: doctor.OK, Detail: check.Detail}); check.Fault != nil {
			findings[i].State, findings[i].Detail = doctor.Broken, check.Fault.Error()
		}
	}
	return findings, err
}
