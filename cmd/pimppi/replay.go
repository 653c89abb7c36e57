package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/internal/record/replay"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/support/outfile"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func init() { register("replay", "Run a recorded flight through the planner again.", &replayCommand{}) }

const defaultFlyFor = 60.0 // s

type replayCommand struct {
	Bag     string   `arg:"" help:"A rosbag2 folder, or a bare .mcap or .db3 file."`
	Check   bool     `xor:"mode" help:"Exit 1 at the first setpoint that is not the recorded one, bit for bit."`
	Topic   []string `placeholder:"NODE=BAG" sep:"none" help:"Play a topic of the bag as one of the node's, as in odometry=/odom. May be repeated."`
	Goal    *string  `placeholder:"NORTH,EAST[,DOWN]" help:"Fly to this goal, in metres, in place of the bag's. With no DOWN, keep the height."`
	FlyFrom *float64 `placeholder:"SECONDS" xor:"mode" help:"Replay to this moment, then fly on in simulation, with the given parameters and goal."`
	FlyFor  *float64 `placeholder:"SECONDS" help:"How long to fly on. The default is 60."`
	Plant   *string  `enum:"kinematic,aircraft" placeholder:"NAME" help:"What flies on: kinematic or aircraft. The default fits the planner's model."`
	flightFlags
	plannerFlags
}

func (c *replayCommand) Run(ctx context.Context) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	given := onboard.Table.New()
	if err := c.apply(given); err != nil {
		return err
	}
	if err := outfile.Check([]string{c.Trace, c.Report}, slices.Concat(c.Params, store.Files(c.Bag), namedFiles(given))); err != nil {
		return err
	}
	options.Parameters = given
	result, err := c.replay(ctx, options)
	if err != nil {
		return err
	}
	summary := result.Summary()
	err = outfile.Write(c.Report, func(to io.Writer) error { return result.Log.WriteHTML(to, summary) })
	if c.JSON {
		return outcome(c.passed(result), errors.Join(err, printJSON(result)))
	}
	var difference string
	if result.First != nil {
		difference = result.First.Table()
	}
	if err = errors.Join(err, summary.Write(os.Stdout, difference)); err == nil && c.Report != "" {
		fmt.Println("Report:", c.Report)
	}
	return outcome(c.passed(result), err)
}

func (c *replayCommand) passed(result *replay.Result) bool {
	if result.FlownOn != nil {
		return !result.FlownOn.Failed
	}
	return !c.Check || result.First == nil
}

// replay writes the trace as it goes, since a long one would not fit in memory.
func (c *replayCommand) replay(ctx context.Context, options replay.Options) (result *replay.Result, err error) {
	var stop func()
	options.Ticked, stop = count("ticks")
	defer func() {
		if stop(); result != nil {
			for _, warning := range result.Warnings {
				warn(warning)
			}
		}
	}()
	if c.Trace == "" {
		return replay.Run(ctx, c.Bag, options)
	}
	unwritten := outfile.Write(c.Trace, func(to io.Writer) error {
		options.Trace = to
		result, err = replay.Run(ctx, c.Bag, options)
		return err
	})
	if err == nil {
		err = unwritten
	}
	return result, err
}

func (c *replayCommand) options() (options replay.Options, err error) {
	options.Check, options.Topics = c.Check, map[string]string{}
	for _, mapping := range c.Topic {
		role, name, found := strings.Cut(mapping, "=")
		if !found {
			return options, fmt.Errorf("--topic: %s has no \"=\"; write the node's topic, then the bag's, as in odometry=/odom", textfile.Quote(mapping))
		}
		options.Topics[strings.Trim(role, " /:")] = strings.TrimSpace(name)
	}
	if c.Goal != nil {
		if options.Goal, err = parseGoal(*c.Goal); err != nil {
			return options, err
		}
	}
	options.FlyOn, err = c.flyOn()
	return options, err
}

func (c *replayCommand) flyOn() (*replay.FlyOn, error) {
	if c.FlyFrom == nil {
		if c.FlyFor != nil || c.Plant != nil {
			return nil, errors.New("--fly-for and --plant need a moment to start at; add --fly-from SECONDS")
		}
		return nil, nil
	}
	span := defaultFlyFor
	if c.FlyFor != nil {
		span = *c.FlyFor
	}
	flyOn := &replay.FlyOn{From: time.Duration(*c.FlyFrom * float64(time.Second)), For: time.Duration(span * float64(time.Second))}
	flyOn.Plant = sim.Plant(*cmp.Or(c.Plant, new(""))).TakeOver
	return flyOn, errors.Join(flagInRange("--fly-from", *c.FlyFrom, 0, 1e8), flagInRange("--fly-for", span, 1, sim.MaxDuration))
}

func parseGoal(text string) (*rollout.Vector, error) {
	words, numbers := strings.Split(text, ","), [3]float64{2: math.NaN()}
	if len(words) != 2 && len(words) != 3 {
		return nil, fmt.Errorf("--goal is %s; write NORTH,EAST or NORTH,EAST,DOWN in metres, as in 400,250,-120", textfile.Quote(text))
	}
	for i, word := range words {
		var err error
		if numbers[i], err = textfile.Number(strings.TrimSpace(word)); err != nil {
			return nil, fmt.Errorf("--goal has an item that %w", err)
		}
	}
	return &rollout.Vector{North: numbers[0], East: numbers[1], Down: numbers[2]}, nil
}
