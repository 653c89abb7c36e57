package main

import (
	"context"
	"fmt"
	"os"

	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sitl"
)

func init() { register("sitl", "Run a simulated PX4 autopilot that speaks MAVLink.", &sitlCommand{}) }

type sitlCommand struct {
	Scenario string `arg:"" default:"demo" help:"Gives the start and the wind. ${scenario}"`
	Endpoint string `default:"${sitl_endpoint}" help:"udpout://HOST:PORT sends to a listening bridge; udpin://HOST:PORT waits for one to call."`
	SystemID uint8  `default:"1" help:"The aircraft's MAVLink system."`
	Wait     bool   `default:"true" negatable:"" help:"Keep the aircraft at the start until a client has spoken."`
	plannerFlags
}

func (c *sitlCommand) Run(ctx context.Context) error {
	scenario, err := sim.Load(c.Scenario, c.apply)
	if err != nil {
		return err
	}
	config := sitl.DefaultConfig()
	config.Endpoint, config.SystemID, config.WaitForPeer = c.Endpoint, c.SystemID, c.Wait
	config.Start, config.Wind, config.Gust = scenario.Start, scenario.Wind, scenario.Gust
	config.Seed = scenario.Params.Settings.Pilot.Planner.Seed
	mode := sitl.Mode(0)
	config.OnTruth = func(truth sitl.Truth) {
		if truth.Mode != mode {
			mode = truth.Mode
			fmt.Fprintf(os.Stderr, "%.1f s: in %s\n", truth.Time.Seconds(), modeNames[mode])
		}
	}
	if err := config.Validate(); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Simulated PX4 on %s. Ctrl-C ends it.\n", config.Endpoint)
	return sitl.Run(ctx, config)
}

var modeNames = map[sitl.Mode]string{sitl.Position: "Position", sitl.Offboard: "Offboard", sitl.Hold: "Hold"}
