package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/sim/sitl/takeoff"
)

func init() {
	register("sitl", "Run a simulated PX4 or ArduPlane autopilot that speaks MAVLink.", &sitlCommand{})
	register("sitl-takeoff", "Arm PX4's or ArduPilot's own simulator on this machine, and take off.", &takeoffCommand{})
}

type sitlCommand struct {
	Scenario      string `arg:"" default:"demo" help:"Gives the start, the wind and the airframe. ${scenario}"`
	Endpoint      string `default:"${sitl_endpoint}" help:"udpout://HOST:PORT sends to a listening bridge; udpin://HOST:PORT waits for one to call."`
	GroundStation string `placeholder:"ENDPOINT" help:"A second endpoint, for a ground station."`
	Firmware      string `default:"px4" enum:"px4,ardupilot" help:"Whose habits to copy: px4 or ardupilot."`
	Stock         bool   `help:"Keep the firmware's stock failsafe settings, on which the bridge refuses to engage."`
	SystemID      uint8  `default:"1" help:"The aircraft's MAVLink system."`
	Wait          bool   `default:"true" negatable:"" help:"Keep the aircraft at the start until a client has spoken."`
	plannerFlags
}

func (c *sitlCommand) Run(ctx context.Context) error {
	scenario, err := sim.Load(c.Scenario, c.apply)
	if err != nil {
		return err
	}
	printNotes(scenario)
	if scenario.Estimate != (plant.Errors{}) {
		warn("the scenario's estimate is only for sim; the simulated autopilot has errors of its own")
	}
	config := scenario.SITL(ctx)
	config.Endpoint, config.SystemID, config.WaitForPeer = c.Endpoint, c.SystemID, c.Wait
	config.GroundStation, config.Firmware, config.Stock = c.GroundStation, sitl.Firmware(c.Firmware), c.Stock
	config.Watched = byte(bridge.DefaultConfig().WatchdogID)
	mode := sitl.Mode(0)
	config.OnTruth = func(truth sitl.Truth) {
		if truth.Mode != mode {
			mode = truth.Mode
			fmt.Fprintf(os.Stderr, "%.1f s: in %s\n", truth.Time.Seconds(), mode)
		}
	}
	if err := config.Validate(); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Simulated %s on %s. Ctrl-C ends it.\n", config.Firmware, config.Endpoint)
	return sitl.Run(ctx, config)
}

type takeoffCommand struct {
	Endpoint string  `arg:"" help:"A link of the simulator's that the bridge does not use, such as udpin://127.0.0.1:14550."`
	Timeout  float64 `default:"180" placeholder:"SECONDS" help:"How long to wait for the aircraft to circle. The default is ${default}."`
}

func (c *takeoffCommand) Run(ctx context.Context) error {
	if err := flagInRange("--timeout", c.Timeout, 1, sim.MaxDuration); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, time.Duration(c.Timeout*float64(time.Second)))
	defer cancel()
	if err := takeoff.Run(ctx, c.Endpoint); err != nil {
		return err
	}
	fmt.Printf("Circling at %d m\n", takeoff.Height)
	return nil
}
