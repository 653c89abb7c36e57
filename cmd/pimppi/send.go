package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/remote"
	"github.com/pimppi/pimppi/internal/bridge/station"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/world/geo"
)

func init() {
	register("send", "Command the bridge over the ground station's link, with no ROS.", &sendCommand{})
}

type sendCommand struct {
	Command        string   `arg:"" enum:"engage,release,return,mission,goto,status" help:"engage, release, return, mission, goto or status."`
	Place          []string `arg:"" optional:"" help:"For goto: the latitude and the longitude in degrees, and the height above home in metres."`
	Endpoint       string   `required:"" placeholder:"ENDPOINT" help:"The ground station's link to the autopilot, such as udpin://127.0.0.1:14550."`
	SystemID       uint8    `default:"255" help:"The system to speak as, which must be the bridge's station.system_id."`
	Vehicle        uint8    `placeholder:"SYSTEM" help:"The aircraft's system, where there are several on the link."`
	SigningKeyFile string   `placeholder:"FILE" help:"The MAVLink 2 signing key, if the link is signed."`
}

// keepSigns puts a space before each negative number of a send, which the parser would take for a flag.
func keepSigns(words []string) []string {
	words = slices.Clone(words)
	for i, word := range words {
		if _, err := strconv.ParseFloat(word, 64); err == nil && words[0] == "send" && word[0] == '-' {
			words[i] = " " + word
		}
	}
	return words
}

func (c *sendCommand) Run(ctx context.Context) error {
	command, err := c.compose()
	if err != nil {
		return err
	}
	config := remote.Config{Endpoint: c.Endpoint, System: c.SystemID, Vehicle: c.Vehicle, Hear: func(text string) {
		quoted := fmt.Sprintf("%+q", text) // Anyone on the link may have written it.
		fmt.Println(quoted[1 : len(quoted)-1])
	}}
	if c.SigningKeyFile != "" {
		if config.Key, err = wire.ReadKey(c.SigningKeyFile); err != nil {
			return fmt.Errorf("--signing-key-file: %w", err)
		}
	}
	if err = remote.Send(ctx, config, command); errors.Is(err, remote.ErrRefused) {
		fmt.Fprintln(os.Stderr, err)
		return outcome(false, nil)
	}
	return err
}

func (c *sendCommand) compose() (common.MessageCommandInt, error) {
	command := common.MessageCommandInt{Command: map[string]common.MAV_CMD{
		"engage": station.Engage, "release": station.Release, "return": station.Return,
		"mission": station.FlyMission, "goto": station.GoTo, "status": station.SayStatus,
	}[c.Command]}
	switch {
	case command.Command != station.GoTo && len(c.Place) == 0:
		return command, nil
	case command.Command != station.GoTo || len(c.Place) != 3:
		return command, errors.New("only goto takes a place, which is LATITUDE LONGITUDE ALTITUDE")
	}
	var place geo.Position
	for i, field := range [...]*float64{&place.Latitude, &place.Longitude, &place.Altitude} {
		var err error
		if *field, err = strconv.ParseFloat(strings.TrimSpace(c.Place[i]), 64); err != nil {
			return command, fmt.Errorf("%q is not a number; write decimal degrees and metres, such as -35.36 149.16 100", c.Place[i])
		}
	}
	command.Frame, command.Param1, command.Param4 = common.MAV_FRAME_GLOBAL_RELATIVE_ALT, -1, float32(math.NaN())
	command.X, command.Y, command.Z = int32(math.Round(place.Latitude*1e7)), int32(math.Round(place.Longitude*1e7)), float32(place.Altitude)
	return command, place.Validate()
}
